// Runs each cell of the README's table of us beside what people use today.
import { X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createIntermediate, createLeaf, createRoot, ext, repositoryRoot, runtimePath } from '@x/test-pki';
import { outputOf } from '@x/test-pki/run';
import { closeServers, identity, serveFiles, serveSite } from '@x/test-pki/servers';
import { roots } from '../../../packages/fallback/src/index.js';
import { blocked } from '../../../packages/onecrl/src/index.js';
import { locateIdentity } from '../../../packages/verify/src/revocation/identity.js';
import { packedPath } from '../src/packed.js';
import { peerPath, removeFolders, temporaryFolder } from './support/app.js';

const node = runtimePath('node-24');
const block = blocked().find(({ kind, serialNumber }) => kind === 'issuer-serial' && /^[B-Za-f]/.test(serialNumber));
/** A company's root. It has the name of an issuer in OneCRL, so that it can issue a blocked certificate. */
const root = createRoot({ subject: Buffer.from(block.issuer, 'base64') });
const folder = temporaryFolder();
const file = join(folder, 'root.pem');

const ALTERNATIVES = {
  '`@x/verify/register/full`': {
    env: { NODE_EXTRA_CA_CERTS: file },
    setUp: `require('@x/verify/tls').install({ full: true, aia: { allowPrivateAddresses: true } });`,
  },
  '`NODE_EXTRA_CA_CERTS`': { env: { NODE_EXTRA_CA_CERTS: file } },
  '`--use-system-ca`': { env: { NODE_OPTIONS: '--use-system-ca', SSL_CERT_FILE: file, SSL_CERT_DIR: folder } },
  'ssl-root-cas 1.3.1': {
    setUp: `require(${JSON.stringify(peerPath('ssl-root-cas'))}).inject().addFile(${JSON.stringify(file)});`,
  },
  'system-ca 3.0.1': {
    env: { SSL_CERT_FILE: file, SSL_CERT_DIR: folder },
    setUp: `const { systemCertsSync } = require(${JSON.stringify(peerPath('system-ca'))});
      https.globalAgent.options.ca = systemCertsSync({ includeNodeCertificates: true });`,
  },
};

/** Nobody has the key of such a root. But only a client that has the root goes so far as to find the signature bad. */
async function sitesOfDroppedRoots() {
  const bundled = JSON.parse(await outputOf(node, ['-p', 'JSON.stringify(tls.rootCertificates)']));
  const subjectOf = (pem) => {
    const { raw } = new X509Certificate(pem);
    const { header, end } = locateIdentity(raw).subject;
    return raw.toString('hex', header, end);
  };
  const current = new Set(roots().map(({ pem }) => subjectOf(pem)));
  const forger = createRoot({ key: 'rsa-2048' });
  const dropped = bundled.map(subjectOf).filter((subject) => !current.has(subject));
  const leaves = dropped.map((hex) =>
    createLeaf({ ...forger, subject: Buffer.from(hex, 'hex') }, { omit: ['2.5.29.35'] }),
  );
  // With the default roots, a server would complete its chain and send the root too.
  return Promise.all(leaves.map((leaf) => serveSite({ ...identity(leaf), ca: root.pem })));
}

let urls;
beforeAll(async () => {
  writeFileSync(file, root.pem);
  const ca = createIntermediate(root);
  const revoked = createIntermediate(root, {
    serial: BigInt(`0x${Buffer.from(block.serialNumber, 'base64').toString('hex')}`),
  });
  const repository = await serveFiles();
  repository.files['/ca'] = ca.der;
  const extensions = [ext.authorityInfoAccess({ caIssuers: [repository.url('/ca')] })];
  const sites = [
    await serveSite(identity(createLeaf(ca), ca)),
    await serveSite(identity(createLeaf(ca, { extensions }))),
    await serveSite(identity(createLeaf(revoked), revoked)),
    ...(await sitesOfDroppedRoots()),
  ];
  urls = sites.map(({ url }) => url);
});
afterAll(closeServers);
afterAll(removeFolders);

test.each(Object.entries(ALTERNATIVES))('the row for %s', async (name, { env = {}, setUp = '' }) => {
  const program = `${setUp}
    const urls = ${JSON.stringify(urls)};
    const get = (url) => new Promise((resolve) =>
      https.get(url, (response) => resolve(response.resume() && 'ok')).on('error', ({ code }) => resolve(code)));
    const fetched = fetch(urls[0]).then(() => 'ok', ({ cause }) => cause.code);
    Promise.all([fetched, ...urls.map(get)]).then((all) => console.log(JSON.stringify(all)) ?? process.exit());`;
  const printed = await outputOf(node, ['-e', program], { cwd: packedPath('project'), env });
  const [fetched, complete, incomplete, revoked, ...dropped] = JSON.parse(printed);
  expect(complete).toBe('ok');
  const cells = [fetched === 'ok', incomplete === 'ok', !dropped.includes('CERT_SIGNATURE_FAILURE'), revoked !== 'ok'];

  const lines = readFileSync(join(repositoryRoot, 'README.md'), 'utf8').split('\n');
  const row = lines.find((line) => line.startsWith(`| ${name} `));
  expect(row.match(/Yes|No/g)).toEqual(cells.map((isSo) => (isSo ? 'Yes' : 'No')));
});
