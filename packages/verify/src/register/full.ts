// For applications: node --import @x/verify/register/full app.js
import { preload } from '../tls/process/install.js';

preload({ full: true });
