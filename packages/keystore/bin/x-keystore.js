#!/usr/bin/env node
// Not in dist/, because pnpm links a command when it installs, which in a clone is before the build.
import '../dist/cli/main.js';
