export { openCRLite } from './net/crlite/open.js';
export { CRLSet } from './revocation/crl-set.js';
export { CRLite } from './revocation/crlite.js';
export { updateCRLite } from './tls/update-crlite.js';
