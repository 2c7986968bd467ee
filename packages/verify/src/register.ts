// For applications: node --import @x/verify/register app.js
import { preload } from './tls/process/install.js';

preload({});
