import { createPrivateKey } from 'node:crypto';
import { CertdataError, parse, parseDistrusted } from '@x/nss';
import { createRoot } from '@x/test-pki';
import { CERTDATA_HEADER, certdataTime, certificateObject, trustObject } from '@x/test-pki/certdata';
import { damaged, fuzz } from '@x/test-pki/fuzz';
import fc from 'fast-check';

const [EARLY, LATE] = ['2019-08-31T00:00:00Z', '2026-04-15T23:59:59Z'];
const TUBITAK = 'TUBITAK Kamu SM SSL Kok Sertifikasi - Surum 1';

/** Ed25519 signs without chance, so with all else fixed a seed always gives the same inputs. */
function fixedRoot(subject, serial) {
  const pkcs8 = Buffer.concat([Buffer.from('302e020100300506032b657004220420', 'hex'), Buffer.alloc(32, serial)]);
  const key = createPrivateKey({ key: pkcs8, format: 'der', type: 'pkcs8' });
  return createRoot({ subject, key, serial: BigInt(serial), notBefore: new Date(EARLY), notAfter: new Date(LATE) });
}

const entries = [
  { label: 'Főgyökér #1' },
  { label: 'Dated', distrustAfter: LATE },
  { label: 'Dated on its trust', trustAttributes: { CKA_NSS_SERVER_DISTRUST_AFTER: certdataTime(EARLY) } },
  { label: TUBITAK },
  { label: 'Mail', serverAuth: 'neutral', emailProtection: 'trusted' },
  { label: 'Bad', serverAuth: 'distrusted' },
].map((entry, index) => ({ ...entry, root: fixedRoot(entry.label, index + 1) }));
const objects = entries.flatMap((entry) => [certificateObject(entry), trustObject(entry)]);
const clean = CERTDATA_HEADER + objects.join('');

const constraintsByHash = (roots) => Object.fromEntries(roots.map(({ sha256, constraints }) => [sha256, constraints]));
const expected = constraintsByHash(parse(clean));

/** No roots, if the file is refused as it should be. */
function rootsOf(certdata) {
  try {
    parseDistrusted(certdata);
    return parse(certdata);
  } catch (error) {
    if (error instanceof CertdataError) return [];
    throw error;
  }
}

test('a damaged file is refused, or trusts only roots that it trusted before', () => {
  expect(Object.keys(expected)).toHaveLength(4);
  return fuzz(damaged([Buffer.from(clean), Buffer.from(clean, 'utf16le')]), (certdata) => {
    expect(rootsOf(certdata).filter(({ sha256 }) => !(sha256 in expected))).toEqual([]);
  });
});

test('objects that are lost, repeated or out of order give no root more trust', () =>
  fuzz(
    fc
      .array(fc.constantFrom(...objects), { maxLength: 4 })
      .chain((repeated) => fc.shuffledSubarray([...objects, ...repeated], { minLength: objects.length - 2 })),
    (chosen) => {
      expect(expected).toMatchObject(constraintsByHash(rootsOf(CERTDATA_HEADER + chosen.join(''))));
    },
    100,
  ));

test('a certificate that is damaged under the right hash is refused, or is given as it stands', () =>
  fuzz(
    damaged(entries.map(({ root }) => root.der)),
    (der) => {
      const entry = { label: 'Damaged', root: { ...entries[0].root, der } };
      for (const root of rootsOf(CERTDATA_HEADER + certificateObject(entry) + trustObject(entry))) {
        expect(der.equals(root.der)).toBe(true);
      }
    },
    200,
  ));
