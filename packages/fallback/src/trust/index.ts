// What a preload loads late, as one file: everything but its wrappers of `node:tls`.
export { carryOut } from './installation.js';
export { drawUp, readFacts } from './record.js';
export { learnIssuers } from './sealed.js';
export { carryOutForValidator } from './validator.js';
export { warnOfFile } from './warning.js';
