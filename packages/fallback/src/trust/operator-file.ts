// Reads a file of roots as Node does: with OpenSSL's PEM_read_bio_X509, until that fails. `X509Certificate` calls
// nearly the same function, but only once. So the file is cut after each END line, and OpenSSL reads each piece.
import { X509Certificate } from 'node:crypto';
import tls from 'node:tls';
import { isKnown } from './known-roots.js';
import { mozilla } from './mozilla.js';

export interface Reading {
  /** Those before the damage, if there is any. */
  readonly pems: readonly string[];
  readonly isDamaged: boolean;
}

const BOM = '\xef\xbb\xbf';

const PLAIN_BLOCK = /-----BEGIN CERTIFICATE-----\n[^-]+-----END CERTIFICATE-----\n/y;
const MAX_LINE_LENGTH = 254;
const LINE = new RegExp(`[^\\n]{0,${MAX_LINE_LENGTH - 1}}\\n|[^\\n]{1,${MAX_LINE_LENGTH}}`, 'y');

function matchAt(pattern: RegExp, text: string, position: number): string | undefined {
  pattern.lastIndex = position;
  return pattern.exec(text)?.[0];
}

/**
 * OpenSSL cuts a long line into several. From a file, a line ends at a NUL, and one that starts so ends the file.
 * The block of a known root comes whole, as if it were one line.
 */
function* linesOf(text: string): Generator<string> {
  for (let position = 0; position < text.length; ) {
    const block = matchAt(PLAIN_BLOCK, text, position);
    const line = block !== undefined && isKnown(block) ? block : (matchAt(LINE, text, position) ?? '\0');
    position += line.length;
    const nul = line.indexOf('\0');
    if (nul === 0) return;
    yield nul === -1 ? line : `${line.slice(0, nul)}\n`;
  }
}

/** A certificate in PEM, or the code of OpenSSL's complaint. */
function parse(bytes: Buffer): { readonly pem: string } | string {
  try {
    return { pem: new X509Certificate(bytes).toString() };
  } catch (error) {
    return String((error as NodeJS.ErrnoException).code);
  }
}

/** Node reads all of a `cert` but its first certificate with the very function that it uses for a file of roots. */
function readAsChain(first: string, rest: string): void {
  tls.createSecureContext({ ca: [], cert: Buffer.from(first + rest, 'latin1'), ciphers: 'DEFAULT:@SECLEVEL=0' });
}

/** Node warns of damage only if OpenSSL names it. At a block that has no content but a header, both stop in silence. */
export function isDamageNamed(bytes: Buffer): boolean {
  const [anyCertificate = ''] = mozilla().keys();
  try {
    readAsChain(anyCertificate, [...linesOf(bytes.toString('latin1'))].join(''));
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== undefined;
  }
}

/**
 * `X509Certificate` takes what follows the certificate in a block for trust settings, where Node ignores it. So the
 * certificate is read from the DER, and counts if Node can read the block.
 */
function parseWithTrailer(text: string): { readonly pem: string } | 'damage' {
  const base64 = text.slice(text.indexOf('\n', text.lastIndexOf('-----BEGIN ')), text.lastIndexOf('-----END '));
  try {
    const pem = new X509Certificate(Buffer.from(base64.replace(/[^A-Za-z\d+/]/g, ''), 'base64')).toString();
    readAsChain(pem, text);
    return { pem };
  } catch {
    return 'damage';
  }
}

function readPiece(piece: string): { readonly pem: string } | 'nothing' | 'damage' {
  if (!piece.includes('-----BEGIN ')) return 'nothing';
  // Unlike Node's reader of files, `X509Certificate` takes a TRUSTED CERTIFICATE, and DER. This hides both.
  const text = piece.replace(/(?<=-----(?:BEGIN|END) )TRUSTED/g, 'SKIPPED').replace(/^0/, '#');
  const first = parse(Buffer.from(text, 'latin1'));
  if (typeof first !== 'string') return first;
  if (first.includes('NO_START_LINE')) return 'nothing';
  return first.includes('ASN1') ? parseWithTrailer(text) : 'damage';
}

export function readAsNode(bytes: Buffer): Reading {
  const pems: string[] = [];
  let piece = '';
  let isSpent = false;
  for (const line of linesOf(bytes.toString('latin1'))) {
    // A byte-order mark is skipped only straight after a block, which OpenSSL must see to know that it was one.
    if (isSpent && !line.startsWith(BOM)) piece = '';
    piece += line;
    isSpent = false;
    const isBlock = line.length > MAX_LINE_LENGTH;
    if (!isBlock && !line.startsWith('-----END ')) continue;
    const isAlone = isBlock && !piece.slice(0, -line.length).includes('-----BEGIN ');
    const found = isAlone ? { pem: line } : readPiece(piece);
    if (found === 'damage') return { pems, isDamaged: true };
    if (found === 'nothing') {
      isSpent = true;
    } else {
      pems.push(found.pem);
      piece = '';
    }
  }
  return { pems, isDamaged: readPiece(piece) === 'damage' };
}
