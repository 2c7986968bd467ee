import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { createSelfSignedLeaf } from '@x/test-pki';
import { identity } from '@x/test-pki/servers';
import { TrustStore } from '@x/verify';
import { createAgent } from '@x/verify/tls';
import { packageFolder } from './support/child.js';
import { get } from './support/clients.js';
import { scratchFolder } from './support/folder.js';

const { folder, save } = scratchFolder();

test('the example serves a registered device until it is forgotten, and no namesake', async () => {
  const [own, device, namesake] = ['localhost', 'doorbell', 'doorbell'].map((subject) =>
    createSelfSignedLeaf({ subject }),
  );
  const files = [
    save('server.crt', own.pem),
    save('server.key', own.keyPEM),
    join(folder, 'db'),
    save('d.crt', device.pem),
  ];
  const child = spawn(process.execPath, ['--import', 'tsx', 'examples/registered-devices.ts', ...files], {
    cwd: packageFolder,
    env: { PORT: '0' },
  });
  const closed = once(child, 'close');
  try {
    const url = /https:\S+/.exec(String(await Promise.race([once(child.stdout, 'data'), closed])))?.[0];
    const [agent, other] = [device, namesake].map((each) =>
      createAgent({ roots: new TrustStore([own.pem]), ...identity(each) }),
    );
    const dropped = { code: expect.stringMatching(/^(ECONNRESET|EPIPE|ERR_CONNECTION_CLOSED)$/) };

    expect(await get(url, { agent })).toBe('Hello, doorbell\n');
    await expect(get(url, { agent: other })).rejects.toMatchObject(dropped);
    expect(await get(url, { agent, method: 'DELETE' })).toBe('Goodbye, doorbell\n');
    await expect(get(url, { agent })).rejects.toMatchObject(dropped);
  } finally {
    child.kill();
    await closed;
  }
});
