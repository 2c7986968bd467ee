name: Update

on:
  schedule:
    - cron: "23 5 * * *"
  # The bot merges nothing that is behind main, and both lists often change on one day.
  push:
    branches: [main]
  workflow_dispatch:
    inputs:
      allow-mass-removal:
        description: Accept the loss of more than a tenth of the roots
        type: boolean
        default: false
      allow-older:
        description: Accept an older list than the snapshot's
        type: boolean
        default: false

permissions: {}

concurrency: update

jobs:
  propose:
    if: vars.BOT_CLIENT_ID != ''
    runs-on: ubuntu-latest
    permissions:
      actions: write
      contents: read
      issues: write
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: ./.github/actions/setup
      # A push with the workflow's own token would not start CI.
      - uses: actions/create-github-app-token@v3
        id: app
        with:
          client-id: ${{ vars.BOT_CLIENT_ID }}
          private-key: ${{ secrets.BOT_PRIVATE_KEY }}
          permission-contents: write
          permission-pull-requests: write
      - name: Propose an update
        timeout-minutes: 45
        # Naming the shell turns on pipefail.
        shell: bash
        run: |
          gh auth setup-git
          pnpm --silent updater propose ${MASS_REMOVAL:+--allow-mass-removal} ${OLDER:+--allow-older} 2>&1 |
            tee "$RUNNER_TEMP/updater.log"
        env:
          GITHUB_TOKEN: ${{ steps.app.outputs.token }}
          MASS_REMOVAL: ${{ inputs.allow-mass-removal || '' }}
          OLDER: ${{ inputs.allow-older || '' }}
      - if: ${{ !cancelled() }}
        run: pnpm updater keep-alive
        env:
          GITHUB_TOKEN: ${{ github.token }}
      - if: failure()
        run: pnpm updater report-failure --log "$RUNNER_TEMP/updater.log"
        env:
          GITHUB_TOKEN: ${{ github.token }}
