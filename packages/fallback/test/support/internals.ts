import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createLeaf, createRoot } from '@x/test-pki';
import { outputOf } from '@x/test-pki/run';
import { buildSync } from 'esbuild';
import { packageFolder, temporaryFolder } from './test-package.js';

/** Runs src/trust/internals.ts by itself on a Node. */
export function testInternals(node) {
  test("Node's undocumented parts are as we take them to be", async () => {
    const [cwd, root] = [temporaryFolder(), createRoot()];
    const entryPoints = [join(packageFolder, 'src/trust/internals.ts')];
    buildSync({ entryPoints, outfile: join(cwd, 'internals.cjs'), format: 'cjs', platform: 'node' });
    writeFileSync(join(cwd, 'root.pem'), root.pem);
    const program = `const ours = require('./internals.cjs');
      const { createSecureContext } = tls;
      let heard = 0;
      ours.beforeNextContext(() => heard++);
      const contexts = [createSecureContext(), createSecureContext()];
      const callers = [];
      tls.createSecureContext = (options) => {
        callers.push([ours.isFromConnect(options), ours.isFromServer(options)]);
        return createSecureContext(options);
      };
      tls.connect({ socket: new stream.PassThrough() }).on('error', () => {}).destroy();
      tls.createServer();
      tls.createSecureContext({});
      const probe = "require('worker_threads').parentPort.postMessage(require('./internals.cjs').isWorker())";
      new worker_threads.Worker(probe, { eval: true }).on('message', (inWorker) => console.log(JSON.stringify({
        isWorker: [ours.isWorker(), inWorker],
        heard,
        keys: contexts.map((context) => Object.keys(context)),
        isRestored: !('context' in tls.SecureContext.prototype),
        callers,
        issuers: JSON.parse(process.argv[1]).map((leaf) => ours.issuerInNodeStore(leaf)?.toString('base64') ?? null),
        hasBuildSettings: ['node_shared_openssl' in process.config.variables, 'defines' in process.config.target_defaults],
      })));`;
    const leaves = JSON.stringify([createLeaf(root).pem, createLeaf(createRoot()).pem]);
    const printed = await outputOf(node, ['-e', program, leaves], { cwd, env: { NODE_EXTRA_CA_CERTS: 'root.pem' } });
    rmSync(cwd, { recursive: true });
    expect(JSON.parse(printed)).toEqual({
      isWorker: [false, true],
      heard: 1,
      keys: [['context'], ['context']],
      isRestored: true,
      callers: [
        [true, false],
        [false, true],
        [false, false],
      ],
      issuers: [root.pem.replace(/-----.*-----|\n/g, ''), null],
      hasBuildSettings: [true, true],
    });
  });
}
