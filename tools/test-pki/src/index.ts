export * from './certificate.js';
export * as der from './der.js';
export * as ext from './extensions.js';
export * from './keys.js';
export * from './names.js';
export * from './requirements.js';
