// For applications: node --import @x/verify/register app.js
import { defer } from '@x/fallback/account';
import { hearAppeals } from './tls/process/install.js';
import { installRoots } from './tls/process/install-roots.js';

defer(() => installRoots({}));
hearAppeals();
