packages:
  - packages/*
  - tools/*

# `npx -y pnpm@<version> <script>` installs and runs in one step.
verifyDepsBeforeRun: install

# These ship their binaries as packages; no dependency's install script runs.
ignoredBuiltDependencies:
  - "@parcel/watcher"
  - "@swc/core"
  - esbuild
  - unrs-resolver
