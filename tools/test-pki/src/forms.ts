// Every form in which people have certificates: each container, in each way that a file of it gets saved.
import type { Issued } from './certificate.js';
import { element, explicit, oid, sequence, toPEM } from './der.js';
import { createPKCS7 } from './pkcs7.js';

type Certificates = readonly Pick<Issued, 'der'>[];
type Content = string | Buffer;

export const PURPOSES = {
  serverAuth: '1.3.6.1.5.5.7.3.1',
  clientAuth: '1.3.6.1.5.5.7.3.2',
  emailProtection: '1.3.6.1.5.5.7.3.4',
  any: '2.5.29.37.0',
} as const;

export interface TrustSettings {
  readonly allow?: readonly (keyof typeof PURPOSES)[];
  readonly reject?: readonly (keyof typeof PURPOSES)[];
}

/** A certificate followed by trust settings and an alias, as `openssl x509 -trustout -outform DER` writes it. */
export function trustedDER({ der }: Pick<Issued, 'der'>, { allow, reject }: TrustSettings): Buffer {
  const oids = (names: readonly (keyof typeof PURPOSES)[]): Buffer[] => names.map((name) => oid(PURPOSES[name]));
  const alias = element(0x0c, Buffer.from('An alias'));
  return Buffer.concat([
    der,
    sequence(allow && sequence(...oids(allow)), reject && explicit(0, ...oids(reject)), alias),
  ]);
}

export function trustedPEM(certificate: Pick<Issued, 'der'>, settings: TrustSettings): string {
  return toPEM('TRUSTED CERTIFICATE', trustedDER(certificate, settings));
}

const FOR_TLS: TrustSettings = { allow: ['serverAuth', 'clientAuth'] };

const BINARY: Record<string, (all: Certificates) => Buffer> = {
  DER: (all) => Buffer.concat(all.map(({ der }) => der)),
  'DER with trust settings': (all) => Buffer.concat(all.map((each) => trustedDER(each, FOR_TLS))),
  'PKCS#7': (all) => createPKCS7(all),
  'PKCS#7 in BER, leaf last': (all) => createPKCS7(all.toReversed(), 'ber'),
};

function product<A, B, C>(
  rows: Record<string, A>,
  columns: Record<string, B>,
  join: (row: A, column: B) => C,
): Record<string, C> {
  const cells = Object.entries(rows).flatMap(([first, row]) =>
    Object.entries(columns).map(([second, column]) => [`${first}, ${second}`, join(row, column)]),
  );
  return Object.fromEntries(cells);
}

const eachAs = (label: string) => (all: Certificates) => all.map(({ der }) => toPEM(label, der)).join('');

const ARMORED: Record<string, (all: Certificates) => string> = {
  PEM: eachAs('CERTIFICATE'),
  'X509 CERTIFICATE': eachAs('X509 CERTIFICATE'),
  'X.509 CERTIFICATE': eachAs('X.509 CERTIFICATE'),
  'TRUSTED CERTIFICATE': (all) => all.map((each) => `# A name\n${trustedPEM(each, FOR_TLS)}\n`).join(''),
  'PKCS#7 as PKCS7': (all) => toPEM('PKCS7', createPKCS7(all)),
  'PKCS#7 as CMS': (all) => toPEM('CMS', createPKCS7(all.toReversed(), 'ber')),
  'PKCS#7 as PKCS #7 SIGNED DATA': (all) => toPEM('PKCS #7 SIGNED DATA', createPKCS7(all)),
  'PKCS#7 as CERTIFICATE': (all) => toPEM('CERTIFICATE', createPKCS7(all.toReversed())),
};

const wrapped = (bytes: Buffer): string => bytes.toString('base64').replace(/.{1,76}/g, '$&\n');
const BARE = product(BINARY, { 'in base64': wrapped }, (make, save) => (all: Certificates) => save(make(all)));

const withZeroWidths = (text: string): string => text.replace(/BEG|END|\n|.{40}/g, '$&\u200b\u2060');
const utf16 = (text: string): Buffer => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');

const SAVED_TEXT: Record<string, (text: string) => Content> = {
  clean: (text) => text,
  'with a BOM and CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'in UTF-16': utf16,
  'in big-endian UTF-16 with zero-width characters': (text) => utf16(withZeroWidths(text)).swap16(),
  'in UTF-16 with zero-width characters': (text) => utf16(withZeroWidths(text)),
  'with zero-width characters': withZeroWidths,
  'with Ctrl-Z': (text) => `${text.replace(/(END [^-]+-----)\n/g, '$1\x1a').trimEnd()}\x1a`,
  'padded with NULs': (text) => Buffer.from(text.trimEnd().padEnd(8192, '\0')),
  'with line ends written out': (text) => text.replaceAll('\n', '\\n'),
  'with line ends turned to spaces': (text) => `${text.replaceAll('\n', ' ')}\n`,
  'as a JSON string': (text) => JSON.stringify(text).replaceAll('/', '\\/'),
};

const NOTE = 'Each starts with\n  -----BEGIN CERTIFICATE-----\nand ends with "-----END CERTIFICATE-----".\n';

const SAVED_ARMOR: Record<string, (text: string) => Content> = {
  ...SAVED_TEXT,
  'with notes': (text) => text.replace(/^(?=-----BEGIN)/gm, NOTE),
  'whole in base64': (text) => wrapped(Buffer.from(text)),
};

const SAVED_BINARY: Record<string, (bytes: Buffer) => Content> = {
  clean: (bytes) => bytes,
  padded: (bytes) => Buffer.concat([bytes, Buffer.from('\r\n\x1a\0\0\0')]),
};

/** Each makes the content of one file from a chain, or from any list of certificates. */
export const FORMS: Readonly<Record<string, (all: Certificates) => Content>> = {
  ...product(BINARY, SAVED_BINARY, (make, save) => (all: Certificates) => save(make(all))),
  ...product(BARE, SAVED_TEXT, (make, save) => (all: Certificates) => save(make(all))),
  ...product(ARMORED, SAVED_ARMOR, (make, save) => (all: Certificates) => save(make(all))),
};
