// A test package, a site under each kind of root, and the means to run a program among them.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import http2 from 'node:http2';
import { join } from 'node:path';
import { createLeaf, createRoot, der, generateKey, name } from '@x/test-pki';
import { outputOf } from '@x/test-pki/run';
import { closeServers, identity, listen } from '@x/test-pki/servers';
import { buildSync } from 'esbuild';
import { buildTestPackage, packageFolder, temporaryFolder } from './test-package.js';

export const authorities = Object.fromEntries(
  ['bundle', 'constrained', 'extra', 'system', 'other'].map((subject) => [subject, createRoot({ subject })]),
);

/** A leaf that claims an issuer which every runtime has compiled in. */
export function forgeLeaf() {
  const printable = (text) => der.element(0x13, Buffer.from(text));
  const subject = name({ C: 'US', O: printable('Internet Security Research Group'), CN: printable('ISRG Root X2') });
  const signer = { subject, privateKey: generateKey('P-384'), keyId: Buffer.of(0) };
  return createLeaf(signer, { omit: ['2.5.29.35'], hash: 'sha384' });
}

async function serve(leaf) {
  // With no `ca`, OpenSSL would complete the chain from this process's own roots.
  const options = { ...identity(leaf), ca: [], allowHTTP1: true, requestCert: true, rejectUnauthorized: false };
  const server = http2.createSecureServer(options, (request, response) => {
    const client = request.socket.getPeerCertificate().subject?.CN;
    response.end(client ? `hello ${client}` : 'hello');
  });
  return (await listen(server)).port;
}

export async function createWorld() {
  const folder = temporaryFolder();
  const cwd = await buildTestPackage(folder, [
    { label: 'Bundle', root: authorities.bundle },
    {
      label: 'Constrained',
      root: authorities.constrained,
      constraints: [{ kind: 'permitted-dns-names', names: ['.tr'] }],
    },
    { label: 'Unknown', root: createRoot(), constraints: [{ kind: 'unknown', attribute: 'CKA_NSS_NEW' }] },
  ]);
  const write = (file, content) => writeFileSync(join(cwd, file), content);
  const ports = { compiledIn: await serve(forgeLeaf()) };
  for (const [site, root] of Object.entries(authorities)) {
    ports[site] = await serve(createLeaf(root));
    write(`${site}.pem`, root.pem);
  }
  mkdirSync(join(cwd, 'empty'));
  const clients = join(packageFolder, 'test/support/clients.ts');
  buildSync({ entryPoints: [clients], outfile: join(cwd, 'clients.js'), format: 'esm', logLevel: 'warning' });

  /** Runs the body of an async function in a process of its own, and gives what it returns. */
  async function evaluate([executable, ...args], body, { flags = [], env = {} } = {}) {
    write(
      'program.js',
      `import { readFileSync } from 'node:fs';
      import { createRequire } from 'node:module';
      import tls, { createSecureContext } from 'node:tls';
      import { install, operatorRoots } from '@x/fallback/install';
      import { clients, trustedSites } from './clients.js';
      const require = createRequire(import.meta.url);
      const read = (file) => readFileSync(file, 'utf8');
      const ports = ${JSON.stringify(ports)};
      const trusted = (client, options) => trustedSites(ports, client, options);
      console.log(JSON.stringify(await (async () => { ${body} })()));`,
    );
    const quiet = {
      DENO_NO_UPDATE_CHECK: '1',
      DENO_DIR: folder,
      DO_NOT_TRACK: '1',
      BUN_RUNTIME_TRANSPILER_CACHE_PATH: '0',
    };
    const noSystemStore = { SSL_CERT_FILE: 'absent.pem', SSL_CERT_DIR: 'empty' };
    const options = { cwd, env: { ...quiet, ...noSystemStore, ...env } };
    return JSON.parse(await outputOf(executable, [...args, ...flags, 'program.js'], options));
  }

  async function close() {
    await closeServers();
    rmSync(folder, { recursive: true });
  }
  return { cwd, ports, write, evaluate, close };
}
