import { CertdataError } from './error.js';

const MAX_BYTES = 64 * 1024 * 1024;

export interface Line {
  readonly number: number;
  readonly text: string;
}

/** The file opens with ASCII, so a zero byte tells UTF-16 even where there is no byte-order mark. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}

function decode(certdata: string | Uint8Array): string {
  if (typeof certdata !== 'string' && !ArrayBuffer.isView(certdata)) {
    const got = certdata === null ? 'null' : typeof certdata;
    throw new CertdataError('ERR_INVALID_ARGUMENT', `Expected certdata.txt as a string or a Uint8Array, got ${got}.`);
  }
  if (certdata.length > MAX_BYTES || Buffer.byteLength(certdata) > MAX_BYTES) {
    throw new CertdataError('ERR_CERTDATA_TOO_LARGE', 'The input is over 64 MB. A real certdata.txt is under 2 MB.');
  }
  return typeof certdata === 'string' ? certdata : new TextDecoder(encodingOf(certdata)).decode(certdata);
}

/** The lines that are neither blank nor comments, without the space around them. */
export function* significantLines(certdata: string | Uint8Array): Generator<Line, void> {
  let number = 0;
  for (const [line] of decode(certdata).matchAll(/[^\r\n]*(?:\r\n?|\n|$)/g)) {
    const text = line.trim();
    number++;
    if (text !== '' && !text.startsWith('#')) yield { number, text };
  }
}
