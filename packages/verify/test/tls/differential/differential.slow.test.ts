import { describe } from '@jest/globals';
import { runtimePath } from '@x/test-pki';
import { compareWithStock, SIDES } from './compare.js';

describe.each(['node-20', 'node-22', 'node-24', 'node-26'] as const)('on %s', (runtime) => {
  compareWithStock(() => runtimePath(runtime), Object.keys(SIDES));
});
