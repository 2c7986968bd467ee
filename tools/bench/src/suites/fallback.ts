import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import tls from 'node:tls';
import { parse } from '@x/nss';
import { createLeaf, createRoot, type Issued } from '@x/test-pki';
import { writeCertdata } from '@x/test-pki/certdata';
import { closeServers, identity, listen } from '@x/test-pki/servers';
import { compare, type Row, race, type Suite } from '../measure.js';
import { createProject, starting } from '../project.js';

const PROGRAMS = {
  'empty.cjs': '',
  'empty.mjs': '',
  'data.cjs': "require('@x/fallback').PEMRoots();",
  'data.mjs': "import { PEMRoots } from '@x/fallback'; PEMRoots();",
  // Makes one full handshake for each message.
  'client.cjs': `process.on('message', (options) => {
    const socket = require('node:tls').connect(options, () => socket.end());
    socket.resume().on('close', () => process.send('done'));
  });`,
};

async function startUp(cwd: string): Promise<Row[]> {
  const start = (file: keyof typeof PROGRAMS) => starting(cwd, file);
  const times = await race(200, {
    emptyCJS: start('empty.cjs'),
    dataCJS: start('data.cjs'),
    emptyESM: start('empty.mjs'),
    dataESM: start('data.mjs'),
  });
  return [
    compare('A process that requires PEMRoots() / an empty one', times.dataCJS, times.emptyCJS, { atMost: 1.15 }),
    compare('A process that imports PEMRoots() / an empty module', times.dataESM, times.emptyESM, { atMost: 1.15 }),
  ];
}

/** Both clients trust the server through NODE_EXTRA_CA_CERTS. */
async function handshakes(cwd: string, root: Issued): Promise<Row[]> {
  writeFileSync(join(cwd, 'root.pem'), root.pem);
  const client = (...flags: string[]) =>
    spawn(process.execPath, [...flags, 'client.cjs'], {
      cwd,
      env: { NODE_EXTRA_CA_CERTS: 'root.pem' },
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    });
  const [plain, registered] = [client(), client('--require', '@x/fallback/register')];

  async function measure(name: string, own?: tls.SecureContextOptions): Promise<Row> {
    const options = { ...identity(createLeaf(root)), ca: root.pem, requestCert: own !== undefined };
    const { port } = await listen(tls.createServer(options, (socket) => socket.resume().setNoDelay()));
    const handshake = (child: typeof plain) => () => {
      child.send({ host: '127.0.0.1', port, ...own });
      return once(child, 'message');
    };
    const times = await race(500, { plain: handshake(plain), registered: handshake(registered) });
    return compare(`${name} after \`register\` / without`, times.registered, times.plain, { atMost: 1 });
  }

  try {
    return [
      await measure('A handshake'),
      await measure('A handshake with a client certificate', identity(createLeaf(root))),
    ];
  } finally {
    plain.kill();
    registered.kill();
    await closeServers();
  }
}

async function parsing({ privateKey }: Issued): Promise<Row> {
  const entries = Array.from({ length: 3000 }, (_, index) => ({
    root: createRoot({ key: privateKey }),
    label: `Root ${index}`,
  }));
  const [small, large] = [writeCertdata(entries.slice(0, 300)), writeCertdata(entries)];
  const times = await race(7, {
    large: () => parse(large),
    small: () => Array.from({ length: 10 }, () => parse(small)),
  });
  return compare('Parsing a certdata.txt of 3,000 roots / ten of 300', times.large, times.small);
}

export const run: Suite = async () => {
  const [folder, root] = [createProject('fallback', PROGRAMS), createRoot()];
  try {
    return [...(await startUp(folder)), ...(await handshakes(folder, root)), await parsing(root)];
  } finally {
    rmSync(folder, { recursive: true });
  }
};
