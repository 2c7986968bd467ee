// Every function that takes certificates, in every package, by every form.
import 'reflect-metadata';
import { X509Certificate } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, jest, test } from '@jest/globals';
import * as peculiar from '@peculiar/x509';
import { isPrecertificate, validateChain } from '@x/ct';
import { decodePKCS12, encodePKCS12, encodeTrustStore } from '@x/keystore';
import { createIntermediate, createLeaf, createRoot } from '@x/test-pki';
import { FORMS } from '@x/test-pki/forms';
import { closeServers, serveFiles } from '@x/test-pki/servers';
import { Certificate, parseCertificate, parseCertificates, TrustStore, verify, verifyPath } from '@x/verify';
import { readCertificateFiles } from '@x/verify/files';
import { decodeBundle, decodeCertificate, decodeChain } from '@x/verify/pem';
import * as pkijs from 'pkijs';
import { IssuerCache } from '../../../verify/src/net/issuers.js';
import { sha256, summary } from '../expectations.js';

const root = createRoot();
const ca = createIntermediate(root);
const leaf = createLeaf(ca);
const stranger = createRoot();
const chain = [leaf, ca, root];
const roots = new TrustStore([root.der]);

let otherCopy;
await jest.isolateModulesAsync(async () => {
  otherCopy = await import('@x/verify');
});

const arrayBuffer = (bytes) => new Uint8Array(bytes).buffer;
const OBJECTS = {
  Certificate: ({ der }) => parseCertificate(der),
  'Certificate of another copy': ({ der }) => otherCopy.parseCertificate(der),
  X509Certificate: ({ der }) => new X509Certificate(der),
  'legacy object of node:tls': ({ der }) => new X509Certificate(der).toLegacyObject(),
  pkijs: ({ der }) => pkijs.Certificate.fromBER(arrayBuffer(der)),
  '@peculiar/x509': ({ der }) => new peculiar.X509Certificate(arrayBuffer(der)),
};

// A row gives the inputs that hold some certificates: one file, or an object for each.
const FILES = Object.entries(FORMS).map(([name, form]) => [name, (all) => [form(all)]]);
const ROWS = [
  ...FILES,
  ['an ArrayBuffer of PKCS#7', (all) => [arrayBuffer(FORMS['PKCS#7, clean'](all))]],
  ['an ArrayBuffer of PEM', (all) => [arrayBuffer(Buffer.from(FORMS['PEM, clean'](all)))]],
  ...Object.entries(OBJECTS).map(([name, make]) => [name, (all) => all.map(make)]),
];

const hashes = (all) => all.map((each) => each.sha256 ?? sha256(each));
const sorted = (all) => hashes(all).sort();
const stored = async (file) => summary(await decodePKCS12(await file, '')).certificates.sort();
const host = 'localhost';
const codeOf = (action) =>
  Promise.resolve()
    .then(action)
    .catch(({ code }) => code);
const ONCE = { iterations: 1 };

const DOORS = {
  parseCertificate: [(as) => parseCertificate(as(chain)[0]).sha256, leaf.sha256],
  parseCertificates: [(as) => sorted(as(chain).flatMap((each) => parseCertificates(each))), sorted(chain)],
  decodeCertificate: [(as) => sha256(decodeCertificate(as(chain)[0])), leaf.sha256],
  decodeChain: [(as) => hashes(as(chain).flatMap((each) => decodeChain(each))), hashes(chain)],
  decodeBundle: [(as) => sorted(as(chain).flatMap((each) => decodeBundle(each))), sorted(chain)],
  "verify's leaf": [
    (as) => {
      const [first, ...intermediates] = as([leaf, ca]);
      return hashes(verify(first, { host, roots, intermediates }).chain);
    },
    hashes(chain),
  ],
  "verify's intermediates": [
    (as) => hashes(verify(leaf.der, { host, roots, intermediates: as([stranger, ca]) }).chain),
    hashes(chain),
  ],
  verifyPath: [(as) => hashes(verifyPath(as(chain), { host, roots }).chain), hashes(chain)],
  TrustStore: [
    (as) => hashes(verify(ca.der, { host: null, roots: new TrustStore(as([stranger, root])) }).chain),
    hashes([ca, root]),
  ],
  'TrustStore.with': [(as) => sorted(roots.with(as([stranger, ca])).certificates()), sorted([root, stranger, ca])],
  'TrustStore.constraintsOf': [(as) => roots.constraintsOf(as([root])[0]), []],
  'TrustStore.withIntermediates': [
    (as) => hashes(verify(leaf.der, { host, roots: roots.withIntermediates(as([stranger, ca])) }).chain),
    hashes(chain),
  ],
  'TrustStore.withBlocked': [
    (as) => codeOf(() => verify(ca.der, { host: null, roots: roots.withBlocked(as([stranger, ca])) })),
    'ERR_REVOKED',
  ],
  "validateChain's chain": [(as) => hashes(validateChain(as(chain), { roots })), hashes(chain)],
  "validateChain's roots": [(as) => hashes(validateChain(ca.der, { roots: as([stranger, root]) })), hashes([ca, root])],
  isPrecertificate: [(as) => isPrecertificate(as([leaf])[0]), false],
  encodePKCS12: [(as) => stored(encodePKCS12({ certificates: as([ca, root]) }, '', ONCE)), sorted([ca, root])],
  encodeTrustStore: [(as) => stored(encodeTrustStore(as([ca, root]), '', ONCE)), sorted([ca, root])],
};

async function expectEveryRow(rows, door, expected) {
  const wrong = [];
  for (const [name, as] of rows) {
    const result = JSON.stringify(await (async () => door(as))().catch(String));
    if (result !== JSON.stringify(expected)) wrong.push(`${name}: ${result}`);
  }
  expect(wrong).toEqual([]);
}

test('the other copy is another', () => {
  expect(otherCopy.Certificate).not.toBe(Certificate);
});

test.each(Object.keys(DOORS))('%s takes every form', (name) => expectEveryRow(ROWS, ...DOORS[name]));

describe('what takes only files takes every form of them', () => {
  let repository;
  beforeAll(async () => {
    repository = await serveFiles();
  });
  afterAll(closeServers);

  test('an AIA download', () => {
    const door = async (as) => {
      [repository.files['/ca']] = as([ca, root]);
      return sorted(await new IssuerCache({ addresses: 'any' }).fetch(repository.url('/ca')));
    };
    return expectEveryRow(FILES, door, sorted([ca, root]));
  });

  test('readCertificateFiles, with no remark', () => {
    const door = async (as) => {
      const sources = as(chain).map((content) => ({ name: 'file', bytes: Buffer.from(content) }));
      const { certificates, remarks } = await readCertificateFiles(sources, sha256, { time: new Date() });
      return [certificates.sort(), remarks];
    };
    return expectEveryRow(FILES, door, [sorted(chain), []]);
  });
});
