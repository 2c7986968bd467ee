export { createLog, type Log, type LogOptions } from './create-log.js';
export { CTError, type CTErrorCode } from './errors.js';
export type { LogEntry, SignedTreeHead } from './log/api.js';
export { encodeSCTList, type SCT } from './wire/sct.js';
export { type Chain, type ChainOptions, validateChain } from './x509/chain.js';
export { logId } from './x509/log-id.js';
export { isPrecertificate } from './x509/precertificate.js';
export { type SCTOptions, verifySCT } from './x509/verify-sct.js';
