import { fileURLToPath } from 'node:url';
import { expect, test } from '@jest/globals';
import { runtimePath } from '@x/test-pki';
import { PASSWORD } from './handmade.js';
import { CLI, useWorkspace } from './workspace.js';

const { tool, text } = useWorkspace();
const rc2 = fileURLToPath(new URL('fixtures/quick-openssl-rc2.p12', import.meta.url));

test.each(['node-20', 'node-22', 'node-24', 'node-26'])(
  '%s makes, packs and opens a key, and reads RC2',
  async (runtime) => {
    const cli = (args) => tool(runtimePath(runtime), [CLI, ...args], { P: PASSWORD });
    for (const [type, ...flags] of [['rsa-2048', '--legacy'], ['P-384'], ['ed25519']]) {
      await cli(['self-signed', '--key-type', type, '--out', 'all.pem', '--force']);
      await cli(['from-pem', 'all.pem', '--out', 'all.p12', '--force', '--password-env', 'P', ...flags]);
      expect(await cli(['to-pem', 'all.p12', '--password-env', 'P'])).toBe(text('all.pem'));
    }
    expect(await cli(['info', rc2, '--password-env', 'P'])).toContain('rc2-40-cbc');
  },
);
