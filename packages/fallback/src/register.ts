// For applications: `node --import @x/fallback/register app.js`, or `--require`.
import { install } from './install.js';

install();
