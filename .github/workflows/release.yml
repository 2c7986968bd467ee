name: Release

on:
  push:
    branches: [main]
  # Each job can run again without harm. This finishes a release that failed, or that the registry held for review.
  schedule:
    - cron: "23 7 * * *"
  workflow_dispatch:

permissions: {}

concurrency: release

jobs:
  version:
    if: vars.BOT_CLIENT_ID != '' && github.ref == 'refs/heads/main'
    runs-on: ubuntu-latest
    permissions:
      contents: read
    outputs:
      has-changesets: ${{ steps.changesets.outputs.hasChangesets }}
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: ./.github/actions/setup
      - uses: actions/create-github-app-token@v3
        id: app
        with:
          client-id: ${{ vars.BOT_CLIENT_ID }}
          private-key: ${{ secrets.BOT_PRIVATE_KEY }}
          permission-contents: write
          permission-pull-requests: write
      - uses: changesets/action@v1.9.0
        id: changesets
        with:
          version: pnpm updater version
          title: Version the packages
          commit: Version the packages
        env:
          GITHUB_TOKEN: ${{ steps.app.outputs.token }}

  publish:
    needs: version
    if: needs.version.outputs.has-changesets == 'false'
    runs-on: ubuntu-latest
    environment: npm
    permissions:
      contents: write
      id-token: write
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: ./.github/actions/setup
      - run: pnpm build
      - uses: changesets/action@v1.9.0
        with:
          publish: pnpm changeset publish
        env:
          GITHUB_TOKEN: ${{ github.token }}

  # Before the App's token is made, since that lasts only an hour.
  wait:
    needs: publish
    runs-on: ubuntu-latest
    timeout-minutes: 120
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: ./.github/actions/setup
      - run: pnpm updater await-release --minutes 90

  advise:
    needs: wait
    if: ${{ !cancelled() && vars.BOT_CLIENT_ID != '' && github.ref == 'refs/heads/main' }}
    runs-on: ubuntu-latest
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: ./.github/actions/setup
      - uses: actions/create-github-app-token@v3
        id: app
        with:
          client-id: ${{ vars.BOT_CLIENT_ID }}
          private-key: ${{ secrets.BOT_PRIVATE_KEY }}
          # The action passes this on, though it warns that it does not know it.
          permission-repository-advisories: write
      - run: pnpm updater publish-advisories ${NPM_TOKEN:+--deprecate}
        env:
          GITHUB_TOKEN: ${{ steps.app.outputs.token }}
          NPM_TOKEN: ${{ secrets.NPM_DEPRECATE_TOKEN }}
          NPM_CONFIG_USERCONFIG: ${{ github.workspace }}/.github/deprecate.npmrc

  report:
    needs: [version, publish, wait, advise]
    if: failure()
    runs-on: ubuntu-latest
    permissions:
      contents: read
      issues: write
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: ./.github/actions/setup
      - run: pnpm updater report-failure
        env:
          GITHUB_TOKEN: ${{ github.token }}
