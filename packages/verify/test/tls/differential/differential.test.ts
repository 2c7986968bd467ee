import { compareWithStock } from './compare.js';

compareWithStock(() => process.execPath, ['with our clients and servers, when they have to wait']);
