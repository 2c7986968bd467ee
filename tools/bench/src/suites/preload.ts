// NODE_OPTIONS puts a preload into every process of a machine, so each is measured as a whole process.
import { execFile } from 'node:child_process';
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import https from 'node:https';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createLeaf, createRoot, repositoryRoot } from '@x/test-pki';
import { closeServers, identity, listen } from '@x/test-pki/servers';
import { compare, type Row, race, type Suite } from '../measure.js';
import { createProject } from '../project.js';

const ROUNDS = 100;
const REQUEST = 'https.get(process.env.ORIGIN, { agent: false }, (response) => response.resume());';

/** Each flag goes with a program of its own format, so that neither pays for a loader that stock Node would not start. */
const FORMATS = [
  ['--require', 'cjs'],
  ['--import', 'mjs'],
] as const;

const PROGRAMS = {
  'empty.cjs': '',
  'empty.mjs': '',
  'tls.cjs': "require('node:tls');",
  'tls.mjs': "import 'node:tls';",
  'request.cjs': `const https = require('node:https'); ${REQUEST}`,
  'request.mjs': `import https from 'node:https'; ${REQUEST}`,
};

interface Comparison {
  readonly name: string;
  readonly program: string;
  readonly flag: string;
  /** The arguments that take the place of the preload. */
  readonly floor: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  readonly atMost: number;
}

async function measure(cwd: string, { name, program, flag, floor, env, atMost }: Comparison): Promise<Row[]> {
  // Rejects if the process fails, as it does when its request is refused.
  const start = (args: readonly string[]) => () =>
    promisify(execFile)(process.execPath, [...args, program], { cwd, env });
  const times = await race(ROUNDS, {
    floor: start(floor),
    package: start([flag, 'only-tls']),
    fallback: start([flag, '@x/fallback/register']),
    verify: start([flag, '@x/verify/register']),
  });
  return [
    compare(`\`${flag}\` of a package that only loads node:tls, ${name}`, times.package, times.floor),
    compare(`\`${flag} @x/fallback/register\`, ${name}`, times.fallback, times.floor, { atMost }),
    compare(`\`${flag} @x/verify/register\`, ${name}`, times.verify, times.floor, { atMost }),
  ];
}

/** Shows how much of a preload's cost is Node's, for finding a package by its `exports`. */
function addBarePackage(cwd: string): void {
  const folder = join(cwd, 'node_modules/only-tls');
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ exports: './index.cjs' }));
  writeFileSync(join(folder, 'index.cjs'), PROGRAMS['tls.cjs']);
}

export const run: Suite = async () => {
  const root = createRoot();
  const cwd = createProject('verify', { ...PROGRAMS, 'root.pem': root.pem });
  addBarePackage(cwd);
  symlinkSync(join(repositoryRoot, 'packages/fallback'), join(cwd, 'node_modules/@x/fallback'));
  try {
    const { port } = await listen(https.createServer(identity(createLeaf(root)), (_, response) => response.end()));
    const env = { ORIGIN: `https://127.0.0.1:${port}`, NODE_EXTRA_CA_CERTS: 'root.pem' };
    const rows: Row[] = [];
    for (const [flag, format] of FORMATS) {
      const idle = { name: 'no connection / a preload of node:tls', floor: [flag, `./tls.${format}`], env: {} };
      const busy = { name: 'one request / stock Node', floor: [], env };
      rows.push(...(await measure(cwd, { ...idle, flag, program: `empty.${format}`, atMost: 1.15 })));
      rows.push(...(await measure(cwd, { ...busy, flag, program: `request.${format}`, atMost: 1.25 })));
    }
    return rows;
  } finally {
    await closeServers();
    rmSync(cwd, { recursive: true });
  }
};
