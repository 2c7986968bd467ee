// Runs the examples of a manual, as written, in a project that has installed today's packed packages.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createSecureServer } from 'node:http2';
import { join } from 'node:path';
import { encodePKCS12 } from '@x/keystore';
import { createIntermediate, createLeaf, createRoot } from '@x/test-pki';
import { writeCertdata } from '@x/test-pki/certdata';
import { createCrl } from '@x/test-pki/crl';
import { run } from '@x/test-pki/run';
import { closeServers, identity, listen } from '@x/test-pki/servers';
import { examplesIn } from '../../src/manual.js';
import { packedPath } from '../../src/packed.js';

const root = createRoot();
const ca = createIntermediate(root);
const server = identity(createLeaf(ca, { names: ['example.com', 'localhost'] }), ca);
const client = identity(createLeaf(root));
const PFX_PASSWORD = 'a long password';

/** A preload: example.com is the test's own server, and no other host beyond loopback can be dialled. */
const standIn = (port) => `
  const { Socket } = require('node:net');
  const { connect } = Socket.prototype;
  Socket.prototype.connect = function (...args) {
    const [options, listener] = args.flat();
    if (options.path || ['localhost', '127.0.0.1'].includes(options.host)) return connect.apply(this, args);
    if (options.host !== 'example.com') throw new Error('An example tried to reach ' + options.host);
    return connect.call(this, { ...options, host: '127.0.0.1', port: ${port} }, listener);
  };`;

/** What installs packages, or works on this repository, is what CI itself has just done. */
const SET_UP = /^(?:npm install|npx -y pnpm|pnpm|\.ci\/|[A-Z_]+=\S+ (?:[A-Z_]+=\S+ )*pnpm).*\n/gm;

/** A server runs until it has said where it listens, and must then stop cleanly. */
const SERVE_BRIEFLY = 'coproc { exec x-ct serve; }; pid=$!; grep -m1 /ct/v1/ <&$COPROC; kill $pid; wait $pid';

export function testExamples(pages) {
  let files;
  beforeAll(async () => {
    const { port } = await listen(
      createSecureServer({ ...server, allowHTTP1: true }, (_, response) => response.end('hello')),
    );
    files = {
      'stand-in.cjs': standIn(port),
      'app.js': "console.log((await fetch('https://example.com')).status);",
      'certdata.txt': writeCertdata([{ root, label: 'A root' }]),
      'root.pem': root.pem,
      'clients.crl': createCrl(root),
      'fullchain.pem': server.cert,
      'key.pem': server.key,
      'client.pem': client.cert,
      'client-key.pem': client.key,
      'server.pfx': await encodePKCS12({ keys: [server.key], certificates: [server.cert] }, PFX_PASSWORD),
    };
  });
  afterAll(closeServers);

  const examples = pages
    .flatMap(examplesIn)
    .map((example) => ({
      ...example,
      code: example.code.replace(SET_UP, '').replace('npx x-ct serve', () => SERVE_BRIEFLY),
    }))
    .filter(({ code }) => code !== '');

  test.each(examples)('$place', async ({ language, code }) => {
    const cwd = mkdtempSync(packedPath('project', 'example-'));
    try {
      for (const [name, content] of Object.entries({ ...files, 'example.js': code }))
        writeFileSync(join(cwd, name), content);
      const env = {
        PATH: `${packedPath('project/node_modules/.bin')}:${process.env.PATH}`,
        NODE_OPTIONS: `--require ${JSON.stringify(join(cwd, 'stand-in.cjs'))}`,
        NODE_EXTRA_CA_CERTS: join(cwd, 'root.pem'),
        npm_config_offline: 'true',
        npm_config_update_notifier: 'false',
        PFX_PASSWORD,
      };
      const [command, ...args] = language === 'js' ? ['node', 'example.js'] : ['bash', '-ec', code];
      const { status, stdout, stderr } = await run(command, args, { cwd, env });
      expect({ status, errors: `${stdout}${stderr}`.match(/.*(?:Error|ERR_).*/g) }).toEqual({
        status: 0,
        errors: null,
      });
    } finally {
      rmSync(cwd, { recursive: true });
    }
  });
}
