export { BerReader } from './ber.js';
export { DerReader } from './reader.js';
export { constructed, Tag } from './tags.js';
export { readOid } from './values.js';
export { encodeElement } from './writer.js';
