// What a new connection costs its client. Each contender is a process of its own, since `install` changes a whole
// process, and they take turns against one server. The figure is the client's CPU time for a connection and a request.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createIntermediate, createLeaf, createRoot, ext, type Issued, type KeyType } from '@x/test-pki';
import { createOCSPResponse } from '@x/test-pki/ocsp';
import { closeServers, identity, serveFiles, serveSite } from '@x/test-pki/servers';
import { compare, median, type Row, type Suite } from '../measure.js';

const ROUNDS = 25;
const WARM_UP_ROUNDS = 10;
const CONNECTIONS_A_ROUND = 16;

/** Each defines `createAgent`. Plain Node has the root among its defaults, so it reads no `ca` for each connection. */
const CONTENDERS = {
  plain: 'const createAgent = (options) => new https.Agent(options);',
  agent: `
    const roots = new (await import('@x/verify')).TrustStore([...mozilla, root.pem]);
    const createAgent = (options) => ours.createAgent({ ...options, roots });`,
  register: `
    ours.install({ roots: [...mozilla, { ...root, constraints: [] }] });
    const createAgent = (options) => new https.Agent(options);`,
  constrained: `
    ours.install({ roots: [...mozilla, root] });
    const createAgent = (options) => new https.Agent(options);`,
  full: `
    ours.install({ roots: [...mozilla, { ...root, constraints: [] }], full: true, aia: { allowPrivateAddresses: true } });
    const createAgent = (options) => new https.Agent(options);`,
};
type Contender = keyof typeof CONTENDERS;

interface Task {
  readonly url: string;
  readonly maxCachedSessions: number;
}

function start(contender: Contender, { pem, sha256 }: Issued, rootFile: string): ChildProcess {
  const root = { label: 'Root', pem, sha256, constraints: [{ kind: 'distrust-after', date: '2200-01-01T00:00:00Z' }] };
  const source = `
    import { once } from 'node:events';
    import https from 'node:https';
    import * as fallback from '@x/fallback';
    import * as ours from '@x/verify/tls';
    const [mozilla, root] = [fallback.roots(), ${JSON.stringify(root)}];
    ${CONTENDERS[contender]}
    const agents = {};
    process.on('message', async ({ url, maxCachedSessions }) => {
      const agent = (agents[maxCachedSessions] ??= createAgent({ maxCachedSessions }));
      const before = process.cpuUsage();
      for (let count = 0; count < ${CONNECTIONS_A_ROUND}; count++) {
        const [response] = await once(https.get(url, { agent }), 'response');
        await Promise.all([once(response.socket, 'close'), once(response.resume(), 'end')]);
      }
      const { user, system } = process.cpuUsage(before);
      process.send((user + system) / 1000 / ${CONNECTIONS_A_ROUND});
    });`;
  return spawn(process.execPath, ['--input-type=module', '--eval', source], {
    cwd: fileURLToPath(new URL('.', import.meta.url)),
    env: contender === 'plain' ? { NODE_EXTRA_CA_CERTS: rootFile } : { XDG_CACHE_HOME: dirname(rootFile) },
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
  });
}

/** The median milliseconds of each process. `urls` sends each to a server of its own. */
async function takeTurns(
  children: readonly ChildProcess[],
  task: Task,
  urls: readonly string[] = [],
): Promise<number[]> {
  const runners = children.map((child, index) => ({ child, url: urls[index] ?? task.url, times: [] as number[] }));
  const order = [...runners];
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const { child, url, times } of order) {
      child.send({ ...task, url });
      const [time] = await once(child, 'message', { signal: AbortSignal.timeout(60_000) });
      if (round >= 0) times.push(time);
    }
    order.push(...order.splice(0, 1));
  }
  return runners.map(({ times }) => median(times));
}

async function measure(key: KeyType, folder: string): Promise<Row[]> {
  const root = createRoot({ key });
  const issuer = createIntermediate(root, { key });
  const certificate = createLeaf(issuer, { key });
  const chain = identity(certificate, issuer);
  const { url } = await serveSite(chain);
  const stapling = await serveSite({ ...chain, staple: createOCSPResponse({ certificate, issuer }) });
  const repository = await serveFiles();
  repository.files['/ca'] = issuer.der;
  const extensions = [ext.authorityInfoAccess({ caIssuers: [repository.url('/ca')] })];
  const incomplete = await serveSite(identity(createLeaf(issuer, { key, extensions })));
  const rootFile = join(folder, `${key}.pem`);
  writeFileSync(rootFile, root.pem);

  const children = (['plain', 'agent', 'register', 'constrained', 'full'] as const).map((each) =>
    start(each, root, rootFile),
  );
  const pair = children.slice(0, 2);
  try {
    const [plain = 0, agent = 0, register = 0, constrained = 0, full = 0] = await takeTurns(children, {
      url,
      maxCachedSessions: 0,
    });
    const [plainResumed = 0, resumed = 0] = await takeTurns(pair, { url, maxCachedSessions: 100 });
    const [plainStapled = 0, stapled = 0] = await takeTurns(pair, { url: stapling.url, maxCachedSessions: 0 });
    const plainAndFull = [...children.slice(0, 1), ...children.slice(-1)];
    const [complete = 0, mended = 0] = await takeTurns(plainAndFull, { url, maxCachedSessions: 0 }, [
      url,
      incomplete.url,
    ]);
    if (repository.requests.length !== 1) throw new Error(`Expected one download, not ${repository.requests.length}.`);
    return [
      compare(`createAgent / https, full handshake, ${key}`, agent, plain, { atMost: 1.15 }),
      compare(`createAgent / https, resumed, ${key}`, resumed, plainResumed, { atMost: 1.15 }),
      compare(`createAgent checking a staple / https asking for none, ${key}`, stapled, plainStapled),
      compare(`register / https, unconstrained root, ${key}`, register, plain, { atMost: 1.05 }),
      compare(`register / https, constrained root, ${key}`, constrained, plain),
      compare(`register/full / https, ${key}`, full, plain, { atMost: 1.1 }),
      compare(`register/full, chain incomplete / https, chain complete, ${key}`, mended, complete, { atMost: 1.25 }),
    ];
  } finally {
    for (const child of children) child.kill();
    await closeServers();
  }
}

export const run: Suite = async () => {
  const folder = mkdtempSync(join(tmpdir(), 'x-bench-'));
  try {
    return [...(await measure('P-256', folder)), ...(await measure('rsa-2048', folder))];
  } finally {
    rmSync(folder, { recursive: true });
  }
};
