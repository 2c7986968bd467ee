name: Set up
description: Installs Node, pnpm and the workspace's dependencies

inputs:
  node-version:
    description: Trusted publishing needs the npm that comes with 24
    default: "24"

runs:
  using: composite
  steps:
    - uses: pnpm/action-setup@v5
    - uses: actions/setup-node@v6
      with:
        node-version: ${{ inputs.node-version }}
        package-manager-cache: false
    - run: pnpm install --frozen-lockfile
      shell: bash
