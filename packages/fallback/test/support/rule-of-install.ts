// The rule of install, by real handshakes. The quick tests hold this Node to it, and the slow ones every runtime.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { createLeaf, hasCommand } from '@x/test-pki';
import { outputOf } from '@x/test-pki/run';
import { authorities } from './world.js';

const EXTRA = { NODE_EXTRA_CA_CERTS: 'extra.pem' };
const SYSTEM = { SSL_CERT_FILE: 'system.pem' };
const OPENSSL = ['--use-openssl-ca'];
const INSTALL = 'return [install().installed, await trusted()]';

/** What holds on Bun and Deno too. `evaluate(body, options)` runs a program on the runtime. */
export function testDefaultRoots(evaluate, clients, trustedBefore = ['compiledIn', 'extra']) {
  test.each(clients)(
    "%s trusts the bundle in the place of the compiled-in list, and the operator's",
    async (client) => {
      const body = `return trusted('${client}')`;
      expect(await evaluate(body, { env: EXTRA })).toEqual(trustedBefore);
      expect(await evaluate(`install(); ${body}`, { env: EXTRA })).toEqual(['bundle', 'extra']);
    },
  );

  test("a connection's own `ca` is all that it trusts", async () => {
    expect(await evaluate(`install(); return trusted('tls', { ca: read('other.pem') })`, { env: EXTRA })).toEqual([
      'other',
    ]);
  });

  test('calling twice is harmless, `roots` replaces the bundle, and a later default call leaves them', async () => {
    const body = `const commonJS = require('@x/fallback/install');
      const steps = [install, commonJS.install, () => commonJS.install({ roots: [read('other.pem')] }), install];
      const seen = [];
      for (const step of steps) seen.push([step().installed, ...(await trusted())]);
      return [seen, operatorRoots()]`;
    const [bundle, other] = [
      [true, 'bundle', 'extra'],
      [true, 'extra', 'other'],
    ];
    expect(await evaluate(body, { env: EXTRA })).toEqual([[bundle, bundle, other, other], [authorities.extra.pem]]);
  });

  test.each([`await import('@x/fallback/register')`, `require('@x/fallback/register')`])(
    '%s installs',
    async (load) => {
      expect(await evaluate(`${load}; return trusted()`)).toEqual(['bundle']);
    },
  );
}

export function testSystemStore(evaluate) {
  test('a system store that has roots is left alone unless forced, and then keeps them', async () => {
    const body = `const first = [install().installed, await trusted()];
      return [first, [install({ force: true }).installed, await trusted()], operatorRoots()]`;
    expect(await evaluate(body, { flags: OPENSSL, env: { ...SYSTEM, ...EXTRA } })).toEqual([
      [false, ['extra', 'system']],
      [true, ['bundle', 'extra', 'system']],
      [authorities.extra.pem, authorities.system.pem],
    ]);
  });

  test('an empty system store gets the bundle', async () => {
    expect(await evaluate(INSTALL, { flags: OPENSSL })).toEqual([true, ['bundle']]);
    expect(await evaluate(INSTALL, { flags: OPENSSL, env: EXTRA })).toEqual([true, ['bundle', 'extra']]);
  });
}

/** What holds where `tls.setDefaultCACertificates` exists. */
export function testRootsSetByApplication(evaluate) {
  test('roots that the application added stay, before and after the first call', async () => {
    const body = `const add = (file) => tls.setDefaultCACertificates([...tls.getCACertificates(), read(file)]);
      add('system.pem'); install(); add('other.pem'); install({ roots: [read('constrained.pem')] });
      return trusted()`;
    expect(await evaluate(body)).toEqual(['constrained', 'system', 'other']);
  });

  test('roots that the application put in the place of the compiled-in list are left alone', async () => {
    expect(await evaluate(`tls.setDefaultCACertificates([read('other.pem')]); ${INSTALL}`)).toEqual([false, ['other']]);
  });

  test('a list that the application has narrowed is not widened', async () => {
    const narrow = `tls.setDefaultCACertificates([tls.rootCertificates[0], read('other.pem')])`;
    expect(await evaluate(`${narrow}; ${INSTALL}`)).toEqual([false, ['other']]);
  });

  test('the roots of --use-system-ca stay', async () => {
    expect(await evaluate(INSTALL, { flags: ['--use-system-ca'], env: SYSTEM })).toEqual([true, ['bundle', 'system']]);
  });

  test("a root of the system's is the operator's even if it is compiled in too", async () => {
    const copy = `require('node:fs').writeFileSync('twice.pem', tls.rootCertificates.join('\\n')); return 0`;
    await evaluate(copy);
    const options = { flags: ['--use-system-ca'], env: { SSL_CERT_FILE: 'twice.pem' } };
    expect(await evaluate(INSTALL, options)).toEqual([true, ['compiledIn', 'bundle']]);
  });
}

export function testNode(evaluate, world) {
  const withOpenSSL = hasCommand('openssl', 'install with pfx, crl and hashed folders') ? test : test.skip;
  const openssl = (line) => outputOf('openssl', line.split(' '), { cwd: world().cwd });
  const client = (subject) => {
    const { pem, keyPEM } = createLeaf(authorities.other, { subject });
    return JSON.stringify({ cert: pem, key: keyPEM });
  };

  test('a system store that the process does not use stays out', async () => {
    expect(await evaluate(INSTALL, { flags: ['--use-bundled-ca'], env: SYSTEM })).toEqual([true, ['bundle']]);
  });

  test("the operator's roots stay with `cert`, and each connection shows its own", async () => {
    const body = `install();
      const [a, b] = [${client('a')}, ${client('b')}];
      const answers = [];
      for (const options of [{}, a, b, a, {}]) answers.push(await clients.https(ports.extra, options));
      return [answers, await trusted('https', a)]`;
    expect(await evaluate(body, { env: EXTRA })).toEqual([
      ['hello', 'hello a', 'hello b', 'hello a', 'hello'],
      ['bundle', 'extra'],
    ]);
  });

  withOpenSSL("the operator's roots stay with `pfx`", async () => {
    const { pem, keyPEM } = createLeaf(authorities.other, { subject: 'pfx' });
    world().write('client.pem', pem + keyPEM);
    await openssl('pkcs12 -export -in client.pem -certfile other.pem -out client.pfx -passout pass:secret');
    const body = `install();
      const options = { pfx: readFileSync('client.pfx'), passphrase: 'secret' };
      return [await clients.https(ports.extra, options), await trusted('https', options), await trusted()]`;
    // Node trusts the CAs in a pfx, for that connection only.
    expect(await evaluate(body, { env: EXTRA })).toEqual([
      'hello pfx',
      ['bundle', 'extra', 'other'],
      ['bundle', 'extra'],
    ]);
  });

  withOpenSSL("the operator's roots stay with `crl`, which is obeyed", async () => {
    world().write('ca.pem', authorities.extra.pem + authorities.extra.keyPEM);
    world().write('index.txt', '');
    world().write('ca.cnf', '[ca]\ndefault_ca=ca\ndatabase=index.txt\ndefault_md=sha256\n');
    await openssl('ca -gencrl -config ca.cnf -cert ca.pem -keyfile ca.pem -crldays 1 -out extra.crl');
    const body = `install();
      const crl = read('extra.crl');
      const { extra, bundle } = ports;
      return [await clients.tls(extra, { crl }), await clients.tls(bundle, { crl }), await clients.tls(bundle)]`;
    expect(await evaluate(body, { env: EXTRA })).toEqual(['ok', 'UNABLE_TO_GET_CRL', 'ok']);
  });

  withOpenSSL('a folder is a store only once it is hashed, as it is to OpenSSL', async () => {
    const folder = `store-${process.hrtime.bigint()}`;
    mkdirSync(join(world().cwd, folder));
    world().write(`${folder}/system.pem`, authorities.system.pem);
    const env = { NODE_OPTIONS: '--use_openssl_ca', SSL_CERT_DIR: folder };
    expect(await evaluate(`return [await trusted(), install().installed]`, { env })).toEqual([[], true]);
    await openssl(`rehash ${folder}`);
    expect(await evaluate(INSTALL, { env })).toEqual([false, ['system']]);
  });

  test('TLS options and defaults still apply', async () => {
    const body = `install();
      const version = (options) => new Promise((resolve) => {
        const socket = tls.connect(ports.bundle, '127.0.0.1', options, () => { resolve(socket.getProtocol()); socket.destroy(); });
      });
      const versions = [await version({}), await version({ maxVersion: 'TLSv1.2' }), await version({})];
      tls.DEFAULT_MAX_VERSION = 'TLSv1.2';
      return [...versions, await version({}), await clients.tls(ports.bundle, { cert() {} })]`;
    expect(await evaluate(body)).toEqual(['TLSv1.3', 'TLSv1.2', 'TLSv1.3', 'TLSv1.2', 'ERR_INVALID_ARG_TYPE']);
  });

  test('a context that the application makes has the bundle, and what is added to it stays there', async () => {
    const body = `install();
      const secureContext = createSecureContext();
      secureContext.context.addCACert(read('other.pem'));
      return [await trusted('tls', { secureContext }), await trusted(), await trusted('tls', { secureContext: createSecureContext() })]`;
    expect(await evaluate(body)).toEqual([['bundle', 'other'], ['bundle'], ['bundle']]);
  });

  test("a missing or damaged file of the operator's counts for as much as it does to Node", async () => {
    const { extra, system, other } = authorities;
    world().write(
      'damaged.pem',
      `# Ours\r\n${extra.pem.replaceAll('\n', '\r\n')}${system.pem.replace('MII', 'AAA')}${other.pem}`,
    );
    const body = `const before = await trusted(); install(); return [before, await trusted()]`;
    const after = (file) => evaluate(body, { env: { NODE_EXTRA_CA_CERTS: file } });
    expect(await after('absent.pem')).toEqual([['compiledIn'], ['bundle']]);
    expect(await after('damaged.pem')).toEqual([
      ['compiledIn', 'extra'],
      ['bundle', 'extra'],
    ]);
  });

  test('a server that asks for a certificate, and has no `ca`, goes by the bundle', async () => {
    const { pem, keyPEM } = createLeaf(authorities.bundle);
    const body = `install();
      const own = ${JSON.stringify({ cert: pem, key: keyPEM })};
      const judge = (request, response) => response.end(String(request.socket.authorized));
      const server = require('node:https').createServer({ ...own, requestCert: true, rejectUnauthorized: false }, judge);
      await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
      const { port } = server.address();
      const verdicts = [await clients.https(port, own), await clients.https(port, ${client('a')})];
      server.close();
      return verdicts`;
    expect(await evaluate(body)).toEqual(['true', 'false']);
  });

  test('a preload reaches workers', async () => {
    world().write(
      'worker.js',
      `import { parentPort, workerData } from 'node:worker_threads';
      import { trustedSites } from './clients.js';
      parentPort.postMessage(await trustedSites(workerData));`,
    );
    const body = `const worker = new (require('node:worker_threads').Worker)('./worker.js', { workerData: ports });
      return [await new Promise((resolve) => worker.on('message', resolve)), await trusted()]`;
    expect(await evaluate(body, { flags: ['--require', '@x/fallback/register'] })).toEqual([['bundle'], ['bundle']]);
  });
}
