import tls from 'node:tls';
import { fileURLToPath } from 'node:url';
import { afterEach, describe, expect, test } from '@jest/globals';
import { PEMRoots, roots } from '@x/fallback';
import { createSelfSigned, decodePKCS12, encodePKCS12, encodeTrustStore, toPEM } from '@x/keystore';
import { createIntermediate, createLeaf, createRoot } from '@x/test-pki';
import { closeServers, identity, listen } from '@x/test-pki/servers';
import { summary, summaryOf } from './expectations.js';
import { useWorkspace } from './workspace.js';

const { write, read, tool, run, cli } = useWorkspace();
afterEach(closeServers);

const root = createRoot({ subject: 'Company Root' });
const intermediate = createIntermediate(root);
const keytool = (args, store = 'store.p12', password = 'changeit') =>
  tool('keytool', [...args.split(' '), '-keystore', store, '-storepass', password, '-J-Duser.language=en']);
const fingerprints = (listing) =>
  Array.from(listing.matchAll(/SHA-?256\)?: ([\dA-F:]{95})/g), ([, each]) => each.replaceAll(':', '').toLowerCase());

describe('what keytool writes', () => {
  test.each(['', ' -J-Dkeystore.pkcs12.legacy'])('opens, with the flags %j', async (flags) => {
    for (const algorithm of ['RSA', 'EC', 'Ed25519']) {
      await keytool(`-genkeypair -keyalg ${algorithm} -alias ${algorithm} -dname CN=${algorithm}${flags}`);
    }
    write({ 'root.pem': root.pem });
    await keytool(`-importcert -noprompt -alias root -file root.pem${flags}`);
    await keytool(`-genseckey -keyalg AES -keysize 128 -alias secret${flags}`);

    const decoded = await decodePKCS12(read('store.p12'), 'changeit');
    const keys = decoded.keys.map(({ friendlyName, value }) => `${friendlyName} ${value.asymmetricKeyType}`);
    expect(keys).toEqual(['rsa rsa', 'ec ec', 'ed25519 ed25519']);
    expect(summary(decoded).certificates.sort()).toEqual(fingerprints(await keytool('-list')).sort());
    expect(decoded.skipped).toEqual(['secretBag']);
    expect(toPEM(decoded, { key: 'EC' }).cert).toBe((await keytool('-exportcert -rfc -alias ec')).replaceAll('\r', ''));
  });
});

describe('what we write', () => {
  test.each([false, true])('with legacy: %s goes through keytool and comes back whole', async (legacy) => {
    const leaves = ['rsa-2048', 'P-256', 'ed25519'].map((key) => createLeaf(intermediate, { key }));
    const keys = leaves.map(({ privateKey }, index) => ({ value: privateKey, friendlyName: `key ${index}` }));
    const certificates = [root, intermediate, ...leaves].map(({ pem }) => pem);
    write({ 'ours.p12': await encodePKCS12({ keys, certificates }, 'changeit', { legacy }) });
    await keytool('-importkeystore -srckeystore ours.p12 -srcstorepass changeit -noprompt');

    const decoded = await decodePKCS12(read('store.p12'), 'changeit');
    for (const [index, leaf] of leaves.entries()) {
      expect(toPEM(decoded, { key: `key ${index}` })).toEqual(identity(leaf, intermediate, root));
    }
  });

  test('with an empty password opens in keytool', async () => {
    const leaf = createLeaf(root);
    write({ 'store.p12': await encodePKCS12({ keys: [leaf.keyPEM], certificates: [leaf.pem] }, '') });
    expect(fingerprints(await keytool('-list', 'store.p12', ''))).toEqual(summaryOf(leaf).certificates);
  });

  test.each(['', '--legacy'])('with truststore %s lists the roots of PEMRoots() as trusted', async (flag) => {
    await cli(`truststore --out store.p12 ${flag}`);
    const listing = await keytool('-list');
    const expected = roots().filter(({ pem }) => PEMRoots().includes(pem));
    expect(fingerprints(listing).sort()).toEqual(expected.map(({ sha256 }) => sha256).sort());
    expect(listing.match(/trustedCertEntry/g)).toHaveLength(expected.length);
  });
});

describe('a Java client', () => {
  const source = fileURLToPath(new URL('Handshake.java', import.meta.url));
  async function connect(serverOptions, ...properties) {
    const server = tls.createServer(serverOptions, (socket) => socket.on('error', () => {}).end('hello'));
    const { port } = await listen(server);
    const flags = ['trustStore=trust.p12', ...properties].map((each) => `-Djavax.net.ssl.${each}`);
    return run('java', [...flags, source, String(port)]);
  }
  const site = identity(createLeaf(intermediate), intermediate);
  const greeted = { status: 0, stdout: 'hello' };

  test('trusts a root in our trust store, with its password or without', async () => {
    write({ 'root.pem': root.pem });
    await cli('truststore root.pem --out trust.p12');
    expect(await connect(site, 'trustStorePassword=changeit')).toMatchObject(greeted);
    expect(await connect(site)).toMatchObject(greeted);
  });

  test('refuses a root that is not in it', async () => {
    await cli('truststore --out trust.p12');
    expect(await connect(site)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('PKIX path building failed'),
    });
  });

  test('trusts our self-signed certificate, and presents a key from our file', async () => {
    const [server, client] = [await createSelfSigned(), await createSelfSigned({ subject: 'A client' })];
    write({
      'trust.p12': await encodeTrustStore([server.cert], 'changeit'),
      'client.p12': await encodePKCS12({ keys: [client.key], certificates: [client.cert] }, 'secret'),
    });
    const mutual = { ...server, ca: client.cert, requestCert: true };
    expect(await connect(mutual, 'keyStore=client.p12', 'keyStorePassword=secret')).toMatchObject(greeted);
  });
});

describe("Java's own formats", () => {
  const info = async (file, password = 'changeit') =>
    cli(['info', file, '--json', '--password-env', 'P'], { env: { P: password } });
  const hashes = ({ stdout }) => JSON.parse(stdout).certificates.map(({ sha256 }) => sha256);

  test.each(['JKS', 'JCEKS'])('%s gives the certificates that keytool lists, under their aliases', async (type) => {
    write({ 'root.pem': root.pem });
    await keytool(`-importcert -noprompt -alias root -file root.pem -storetype ${type}`, 'store');
    await keytool(`-genkeypair -keyalg EC -dname CN=own -alias own -keypass changeit -storetype ${type}`, 'store');
    const opened = await info('store');
    expect(hashes(opened).sort()).toEqual(fingerprints(await keytool(`-list -storetype ${type}`, 'store')).sort());
    expect(JSON.parse(opened.stdout).certificates).toContainEqual(expect.objectContaining({ friendlyName: 'root' }));
    expect(JSON.parse((await info('store', 'wrong')).stdout).error.code).toBe('ERR_INCORRECT_PASSWORD');
  });

  test('cacerts does too', async () => {
    const { stderr } = await run('java', '-XshowSettings:properties -version');
    const cacerts = `${/java\.home = (.*)/.exec(stderr)[1]}/lib/security/cacerts`;
    const listed = fingerprints(await keytool('-list', cacerts));
    expect(listed.length).toBeGreaterThan(10);
    expect(hashes(await info(cacerts)).sort()).toEqual(listed.sort());
  });
});

test('keytool reads the PKCS#7 of truststore', async () => {
  write({ 'root.pem': root.pem });
  await cli('truststore root.pem --format p7b --exclude-constrained --out roots.p7b');
  const expected = [...roots().filter(({ constraints }) => constraints.length === 0), root].map(({ sha256 }) => sha256);
  const listing = await tool('keytool', '-printcert -file roots.p7b -J-Duser.language=en');
  expect(fingerprints(listing).sort()).toEqual(expected.sort());
});
