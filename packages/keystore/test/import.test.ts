import { fileURLToPath } from 'node:url';
import { expect, test } from '@jest/globals';
import { outputOf } from '@x/test-pki/run';

const cwd = fileURLToPath(new URL('..', import.meta.url));

test('loading the package changes no global, and the polyfill comes only with createSelfSigned', async () => {
  const script = `
    const names = () => [globalThis, Reflect].flatMap(Reflect.ownKeys).map(String).join();
    const before = names();
    const { createSelfSigned } = require('@x/keystore');
    console.log(names() === before);
    createSelfSigned().then(() => console.log('getMetadata' in Reflect));`;
  expect(await outputOf(process.execPath, ['-e', script], { cwd })).toBe('true\ntrue\n');
});
