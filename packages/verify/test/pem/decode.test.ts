import { createPublicKey } from 'node:crypto';
import { createLeaf, createRoot, der, hasCommand } from '@x/test-pki';
import { createCrl } from '@x/test-pki/crl';
import { createPKCS7 } from '@x/test-pki/pkcs7';
import { outputOf } from '@x/test-pki/run';
import {
  decodeBundle,
  decodeCertificate,
  decodeChain,
  decodeCSR,
  decodePrivateKey,
  decodeText,
  encodePEM,
} from '@x/verify/pem';
import { errorOf, outcome } from '../outcome.js';

const root = createRoot();
const leaf = createLeaf(root);
const clean = leaf.pem + root.pem;
const utf16be = (text) => Buffer.from(text, 'utf16le').swap16();

describe('a file as people save it gives the same result as a clean one', () => {
  test.each(
    Object.entries({
      clean,
      CRLF: clean.replaceAll('\n', '\r\n'),
      CR: clean.replaceAll('\n', '\r'),
      'a BOM': Buffer.from(`\ufeff${clean}`),
      'a BOM on each of two joined files': `\ufeff${leaf.pem}\ufeff${root.pem}`,
      'UTF-16 LE': Buffer.from(`\ufeff${clean}`, 'utf16le'),
      'UTF-16 BE': utf16be(`\ufeff${clean}`),
      'UTF-16 without a BOM': Buffer.from(clean, 'utf16le'),
      'UTF-16 that was read as UTF-8': Buffer.from(`\ufeff${clean}`, 'utf16le').toString(),
      'UTF-16 appended to ASCII': Buffer.concat([Buffer.from(leaf.pem), Buffer.from(root.pem, 'utf16le')]),
      indentation: clean.replace(/^/gm, '\t  '),
      'non-breaking spaces': Buffer.from(clean.replace(/^/gm, ' ').replaceAll(' ', '\u00a0')),
      'trailing spaces': clean.replaceAll('\n', '  \n'),
      'no last newlines': leaf.pem.trim() + root.pem.trim(),
      'one line': clean.replaceAll('\n', ' '),
      'escaped newlines': clean.replaceAll('\n', '\\n'),
      'escaped CRLF and slashes, in quotes': `"${clean.replaceAll('\n', '\\r\\n').replaceAll('/', '\\/')}"`,
      'newlines escaped twice': JSON.stringify(JSON.stringify(`# A comment\n${clean}`)),
      'Bag Attributes': `Bag Attributes\n    friendlyName: é\nsubject=CN = a\n${leaf.pem}Bag Attributes: <none>\n${root.pem}`,
      'prose that looks like a marker': `subject=CN=BACK-END CA\n${leaf.pem}FRONT-END CERTIFICATE\n${root.pem}-----END OF FILE-----`,
      'stray bytes': Buffer.concat([Buffer.of(0xff, 0, 0x30), Buffer.from(clean), Buffer.of(0x1a)]),
      'a private key first': leaf.keyPEM + clean,
      'a certificate that is commented out': createRoot().pem.replace(/^/gm, '# ').concat('\n', clean),
      'one line, with a certificate that is commented out': (
        createRoot().pem.replace(/^(?=.)/gm, '# ') + clean
      ).replaceAll('\n', ' '),
      'base64 of the whole file': Buffer.from(clean).toString('base64'),
      'DER, one after another': Buffer.concat([leaf.der, root.der]),
      'DER with a last newline': Buffer.concat([leaf.der, root.der, Buffer.from('\r\n')]),
    }),
  )('%s', (_, saved) => expect(decodeChain(saved)).toEqual([leaf.der, root.der]));

  test('lines of bare base64, each with its own padding', () => {
    const padded = [0, 1, 2].map((length) =>
      der.sequence(der.explicit(0), der.octetString(Buffer.alloc(200 + length))),
    );
    const certificates = padded.map((tbs) => der.sequence(tbs, der.sequence()));
    expect(decodeBundle(certificates.map((each) => each.toString('base64')).join('\n'))).toEqual(certificates);
  });

  test('bare base64', () => {
    expect(decodeCertificate(`${leaf.der.toString('base64').replace(/.{76}/g, '$&\r\n')}\n`)).toEqual(leaf.der);
  });
});

test('what is returned shares no memory with anything else', () => {
  const request = der.toPEM('CERTIFICATE REQUEST', der.sequence());
  const results = [decodeCertificate(clean), ...decodeChain(clean), ...decodeBundle(clean), decodeCSR(request)];
  expect(results.map(({ buffer }) => buffer.byteLength)).toEqual(results.map(({ length }) => length));
});

test('DER that holds the PEM of another certificate is read as DER', () => {
  const holder = createRoot({ extensions: [{ oid: '1.2.3', value: der.octetString(Buffer.from(`\n${root.pem}`)) }] });
  expect(decodeBundle(holder.der)).toEqual([holder.der]);
});

describe('a damaged block fails the whole, by number and line', () => {
  const line = leaf.pem.split('\n').length;
  test.each([
    ['cut off', root.pem.slice(0, 200), 'ERR_MALFORMED_PEM', 'no END line'],
    ['without its END', root.pem.replace(/-----END.*/, '') + leaf.pem, 'ERR_MALFORMED_PEM', 'no "END CERTIFICATE"'],
    [
      'with another END',
      root.pem.replace('END CERTIFICATE', 'END X509 CRL'),
      'ERR_MALFORMED_PEM',
      'no "END CERTIFICATE"',
    ],
    ['without its BEGIN', '-----END CERTIFICATE-----', 'ERR_MALFORMED_PEM', 'no BEGIN line'],
    ['quoted as in an email', root.pem.replace(/^/gm, '> '), 'ERR_MALFORMED_PEM', 'not base64'],
    ['indented, and cut off after its BEGIN', '  -----BEGIN CERTIFICATE-----\n', 'ERR_MALFORMED_PEM', 'no END line'],
    ['with four hyphens', root.pem.slice(1), 'ERR_MALFORMED_PEM', 'five hyphens'],
    ['with typographic dashes', root.pem.replaceAll('-----', '—–'), 'ERR_MALFORMED_PEM', 'five hyphens'],
    ['with a stray character', root.pem.replace('MI', 'M*I'), 'ERR_MALFORMED_PEM', 'not base64'],
    ['with a line missing', root.pem.split('\n').toSpliced(3, 1).join('\n'), 'ERR_MALFORMED_DER', 'cut off'],
    [
      'with more after the DER',
      der.toPEM('CERTIFICATE', Buffer.concat([root.der, der.NULL])),
      'ERR_MALFORMED_PEM',
      'after its end',
    ],
    [
      'with trust settings that we do not know',
      der.toPEM('TRUSTED CERTIFICATE', Buffer.concat([root.der, der.sequence(der.explicit(2))])),
      'ERR_MALFORMED_DER',
      'unexpected data',
    ],
    ['in PKCS#7 as Windows labels it', der.toPEM('PKCS #7 SIGNED DATA', der.sequence()), 'ERR_MALFORMED_PEM', 'PKCS#7'],
    [
      'with a label in lower case',
      root.pem.replaceAll('CERTIFICATE', 'Certificate'),
      'ERR_MALFORMED_PEM',
      'BEGIN line',
    ],
    ['in PKCS#7', der.toPEM('PKCS7', der.sequence()), 'ERR_MALFORMED_PEM', 'PKCS#7'],
  ])('%s', (_, block, code, problem) => {
    const error = errorOf(() => decodeBundle(leaf.pem + block));
    expect(error.code).toBe(code);
    expect(error.message).toMatch(new RegExp(`^Block 2 \\(.*, line ${line}\\): .*${problem}`));
  });
});

test.each([
  ['', 'empty input'],
  ['<!DOCTYPE html><title>Maintenance</title>', 'an HTML or XML page'],
  ['{"error":"not found"}', 'JSON'],
  ['./certs/ca.pem', 'a file name'],
  ['ssh-ed25519 AAAAC3Nz me@host', 'an SSH key'],
  ['0 results.', 'text with no "-----BEGIN" line'],
  [root.pem.replace(/^/gm, '#'), 'commented out'],
  [Buffer.of(0x1f, 0x8b, 8, 1), 'binary data'],
  [leaf.keyPEM, 'PRIVATE KEY'],
  [leaf.privateKey.export({ type: 'pkcs8', format: 'der' }), 'PRIVATE KEY'],
  [createPublicKey(leaf.privateKey).export({ type: 'spki', format: 'der' }), 'PUBLIC KEY'],
  [createCrl(root), 'X509 CRL'],
  [der.sequence(der.integer(3), der.sequence()), 'PKCS#12'],
  [createPKCS7([]), 'PKCS#7'],
  [der.sequence(der.oid('1.2.840.113549.1.7.3')), 'only signed data'],
  [leaf.der.toString(), 'read as text'],
  [Buffer.from('feedfeed00000002', 'hex').toString('base64'), 'JKS'],
])('says what it found instead of a certificate: %#', (input, found) => {
  expect(errorOf(() => decodeCertificate(input))).toMatchObject({
    code: 'ERR_NO_PEM_DATA',
    message: expect.stringContaining(found),
  });
});

test.each([[undefined], [5], [{}], [new Uint16Array(4)]])('refuses %p as input', (input) => {
  expect(outcome(() => decodeCertificate(input))).toBe('ERR_INVALID_ARGUMENT');
});

describe('size limits', () => {
  test.each([
    [decodeCertificate, 2],
    [decodeChain, 4],
    [decodeBundle, 16],
    [decodePrivateKey, 1],
    [decodeCSR, 1],
  ])('%p takes %d MB, or what it is told', (decode, megabytes) => {
    const full = (clean + leaf.keyPEM + der.toPEM('CERTIFICATE REQUEST', der.sequence())).padEnd(megabytes * 2 ** 20);
    expect(outcome(() => decode(full))).toBe('ok');
    expect(outcome(() => decode(`${full} `))).toBe('ERR_PEM_TOO_LARGE');
    expect(outcome(() => decode(`${full} `, { maxBytes: Number.POSITIVE_INFINITY }))).toBe('ok');
    expect(outcome(() => decode(clean, { maxBytes: 10 }))).toBe('ERR_PEM_TOO_LARGE');
  });

  test('a limit that is no number is refused, not ignored', () => {
    expect(outcome(() => decodeChain(clean, { maxBytes: Number.NaN }))).toBe('ERR_INVALID_ARGUMENT');
  });

  test('a leaf with 2,000 long names fits, even in UTF-16', () => {
    const large = createLeaf(root, {
      names: Array.from({ length: 2000 }, (_, n) => `${'a'.repeat(60)}.${n}.example.com`),
    });
    expect(large.der.equals(decodeCertificate(Buffer.from(large.pem, 'utf16le')))).toBe(true);
  });
});

describe('private keys', () => {
  const rsa = createRoot({ key: 'rsa-1024' }).privateKey;
  const ed25519 = createRoot({ key: 'ed25519' }).privateKey;
  const forms = [
    ['pkcs8', ed25519],
    ['pkcs8', rsa],
    ['pkcs1', rsa],
    ['sec1', leaf.privateKey],
  ];

  test.each(forms)('%s, as PEM and as DER', (type, key) => {
    const pem = key.export({ type, format: 'pem' });
    expect(decodePrivateKey(Buffer.from(clean + pem.replaceAll('\n', '\\n'), 'utf16le')).equals(key)).toBe(true);
    expect(decodePrivateKey(key.export({ type, format: 'der' })).equals(key)).toBe(true);
  });

  test.each(forms)('%s, encrypted', (type, key) => {
    const pem = key.export({ type, format: 'pem', cipher: 'aes-128-cbc', passphrase: 'é' }).replaceAll('\n', '\r\n  ');
    expect(decodePrivateKey(pem, { passphrase: 'é' }).equals(key)).toBe(true);
    expect(errorOf(() => decodePrivateKey(pem)).message).toMatch('no passphrase was given');
    expect(outcome(() => decodePrivateKey(pem, { passphrase: 'e' }))).toBe('ERR_BAD_PASSPHRASE');
  });

  test('a key that is no key', () => {
    expect(outcome(() => decodePrivateKey(der.toPEM('PRIVATE KEY', der.sequence())))).toBe('ERR_MALFORMED_DER');
  });
});

(hasCommand('openssl', 'certificate requests') ? test : test.skip)("openssl's request, as PEM and as DER", async () => {
  const flags = 'req -new -newkey ed25519 -nodes -keyout - -subj /CN=a -newhdr'.split(' ');
  const request = decodeCSR(await outputOf('openssl', flags));
  expect(decodeCSR(request)).toEqual(request);
  const input = encodePEM('CERTIFICATE REQUEST', request);
  expect(await outputOf('openssl', ['req', '-noout', '-subject', '-nameopt', 'RFC2253'], { input })).toBe(
    'subject=CN=a\n',
  );
});

test('a label cannot add lines to the PEM', () => {
  expect(outcome(() => encodePEM('A-----\n', leaf.der))).toBe('ERR_INVALID_ARGUMENT');
});

test('text is not taken for bytes', () => {
  expect(outcome(() => encodePEM('A', 'MIIB'))).toBe('ERR_INVALID_ARGUMENT');
  expect(outcome(() => decodeText('text'))).toBe('ERR_INVALID_ARGUMENT');
});

test.each([
  Buffer.from('\ufeffaé'),
  Buffer.from('aé'),
  Buffer.from('\ufeffaé', 'utf16le'),
  Buffer.from('aé', 'utf16le'),
  utf16be('\ufeffaé'),
  utf16be('aé'),
])('decodeText reads encoding %#', (bytes) => expect(decodeText(bytes)).toBe('aé'));
