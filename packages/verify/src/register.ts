// For applications: node --import @x/verify/register app.js
import { install } from './tls/process/install.js';

install();
