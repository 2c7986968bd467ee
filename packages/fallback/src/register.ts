// For applications: `node --import @x/fallback/register app.js`, or `--require`.
import { carryOut } from './trust/installation.js';
import { defer } from './trust/watch.js';

defer(() => carryOut({}));
