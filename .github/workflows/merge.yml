name: Merge

# Runs the code of main, never that of the pull request.
on:
  workflow_run:
    workflows: [CI]
    types: [completed]
    branches: [changeset-release/main, update-roots, update-onecrl]

permissions: {}

concurrency: merge

jobs:
  merge:
    if: vars.AUTO_MERGE == 'true'
    runs-on: ubuntu-latest
    permissions:
      contents: read
      issues: write
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: ./.github/actions/setup
      # A merge with the workflow's own token would not start the release.
      - uses: actions/create-github-app-token@v3
        id: app
        with:
          client-id: ${{ vars.BOT_CLIENT_ID }}
          private-key: ${{ secrets.BOT_PRIVATE_KEY }}
          permission-actions: read
          permission-contents: write
          permission-pull-requests: write
      - run: pnpm --silent updater merge 2>&1 | tee "$RUNNER_TEMP/updater.log"
        shell: bash
        env:
          GITHUB_TOKEN: ${{ steps.app.outputs.token }}
      - if: failure()
        run: pnpm updater report-failure --log "$RUNNER_TEMP/updater.log"
        env:
          GITHUB_TOKEN: ${{ github.token }}
