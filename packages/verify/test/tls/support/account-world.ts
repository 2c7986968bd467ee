// Both packages around a list of "Mozilla's" whose keys we have, a site under each root, and programs to run among them.
import { cpSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createLeaf, createRoot, daysFromNow, repositoryRoot } from '@x/test-pki';
import { keyBlock } from '@x/test-pki/blocks';
import { run } from '@x/test-pki/run';
import { closeServers, identity, serveSite } from '@x/test-pki/servers';
import { buildTestPackage, temporaryFolder } from '../../../../fallback/test/support/test-package.js';
import { forgeLeaf } from '../../../../fallback/test/support/world.js';
import { asRoot, distrustAfter } from './pki.js';

export const cutoff = daysFromNow(-10);
const NAMES = ['mozilla', 'dated', 'regional', 'company', 'own'];
export const authorities = Object.fromEntries(NAMES.map((subject) => [subject, createRoot({ subject })]));

const MOZILLA = [
  { label: 'Mozilla', root: authorities.mozilla },
  {
    label: 'Dated',
    root: authorities.dated,
    constraints: [distrustAfter(cutoff)],
    bundledUntil: '2099-01-01T00:00:00Z',
  },
  { label: 'Regional', root: authorities.regional, constraints: [{ kind: 'permitted-dns-names', names: ['.tr'] }] },
];

/** `late` and `abroad` break their roots' constraints. `compiledIn` is forged, and shows only who knows its root. */
const LEAVES = {
  compiledIn: forgeLeaf(),
  mozilla: createLeaf(authorities.mozilla),
  early: createLeaf(authorities.dated, { notBefore: cutoff }),
  late: createLeaf(authorities.dated, { notBefore: new Date(+cutoff + 1000) }),
  abroad: createLeaf(authorities.regional),
  company: createLeaf(authorities.company),
  own: createLeaf(authorities.own),
};

const PRELUDE = `
  import https from 'node:https';
  import { createRequire } from 'node:module';
  import tls from 'node:tls';
  const require = createRequire(import.meta.url);
  const { ports, pem, root, block, company } = require('./given.json');
  const fallback = (options) => require('@x/fallback/install').install(options).installed;
  const verify = (options) => require('@x/verify/tls').install(options).installed;
  const newAgent = () => require('@x/verify/tls').createAgent({ aia: false });
  const visit = (site, options) => new Promise((resolve) => {
    https.get({ host: 'localhost', port: ports[site], agent: false, ...options }, (response) => {
      response.resume().on('end', () => resolve('ok'));
    }).on('error', (error) => resolve(error.code));
  });
  /** The sites that Node's own client trusts, or that an agent does. */
  async function trusted(options) {
    const sites = Object.keys(ports);
    const results = await Promise.all(sites.map((site) => visit(site, options)));
    return sites.filter((_, index) => /^ok|CERT_SIGNATURE_FAILURE|ERR_BAD_SIGNATURE/.test(results[index])).join(' ');
  }
  const both = async (agent = newAgent()) => [await trusted(), await trusted({ agent })];
`;

const mapped = (object, change) => Object.fromEntries(Object.entries(object).map(([key, it]) => [key, change(it)]));

export async function createAccountWorld() {
  const folder = temporaryFolder();
  const fallback = await buildTestPackage(folder, MOZILLA);
  const cwd = join(folder, 'app');
  const modules = join(cwd, 'node_modules/@x');
  mkdirSync(modules, { recursive: true });
  const built = {
    fallback,
    verify: join(repositoryRoot, 'packages/verify'),
    onecrl: join(repositoryRoot, 'packages/onecrl'),
  };
  for (const [name, from] of Object.entries(built)) {
    for (const file of ['package.json', 'dist'])
      cpSync(join(from, file), join(modules, name, file), { recursive: true });
  }
  symlinkSync(join(built.verify, 'node_modules/undici'), join(cwd, 'node_modules/undici'));

  const write = (file, content) => writeFileSync(join(cwd, file), content);
  const ports = {};
  for (const [site, leaf] of Object.entries(LEAVES))
    ports[site] = (await serveSite({ ...identity(leaf), ca: [] })).port;
  const pem = mapped(authorities, (authority) => authority.pem);
  const root = mapped(authorities, (authority) => asRoot(authority));
  root.dated = asRoot(authorities.dated, distrustAfter(cutoff));
  write(
    'given.json',
    JSON.stringify({ ports, pem, root, block: mapped(authorities, keyBlock), company: identity(LEAVES.company) }),
  );
  // Outside the application's folder, where the permission model can bar them.
  const file = (...names) => {
    const path = join(folder, `${names.join('-')}.pem`);
    writeFileSync(path, names.map((name) => pem[name]).join(''));
    return path;
  };

  /** Runs the body of an async function in a process of its own. Gives what it returns, and its warnings. */
  async function start(node, body, { flags = [], env = {} } = {}) {
    write('program.mjs', `${PRELUDE} console.log(JSON.stringify(await (async () => { ${body} })()));`);
    const noSystemStore = { SSL_CERT_FILE: join(folder, 'absent'), SSL_CERT_DIR: join(folder, 'absent') };
    const { status, stdout, stderr } = await run(node, [...flags, 'program.mjs'], {
      cwd,
      env: { ...noSystemStore, ...env },
    });
    if (status !== 0) throw new Error(stderr);
    return {
      result: JSON.parse(stdout),
      warnings: stderr.split('\n').filter((line) => line.includes('OPERATOR_ROOTS')),
    };
  }

  async function close() {
    await closeServers();
    rmSync(folder, { recursive: true });
  }
  return { cwd, snapshot: join(fallback, 'snapshot.json'), ports, file, write, start, close };
}
