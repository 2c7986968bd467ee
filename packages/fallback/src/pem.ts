import { X509Certificate } from 'node:crypto';
import { FallbackError } from './error.js';

/** RFC 7468 §5.1, with the label of old that OpenSSL still reads. */
const BEGIN = /^-----BEGIN (?:X509 )?CERTIFICATE-----$/;
const END = /^-----END (?:X509 )?CERTIFICATE-----$/;

interface Block {
  /** In one layout, so that two copies of a certificate are equal strings. */
  readonly pem: string;
  readonly line: number;
}

export function layOut(base64: string): string {
  return `-----BEGIN CERTIFICATE-----\n${base64.replace(/.{1,64}/g, '$&\n')}-----END CERTIFICATE-----\n`;
}

/** The certificate blocks of a text, sound or not. One that has no end is returned empty. */
function findBlocks(text: string): Block[] {
  const blocks: { line: number; base64: string }[] = [];
  let body: string[] | undefined;
  // `cat` joins a file that has no last newline to the next one.
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    for (const part of line.trim().split(/(?<=CERTIFICATE-----)\s*(?=-----BEGIN)/)) {
      const block = blocks[blocks.length - 1];
      if (BEGIN.test(part)) {
        blocks.push({ line: index + 1, base64: '' });
        body = [];
      } else if (END.test(part) && block && body) {
        block.base64 = body.join('').replace(/\s/g, '');
        body = undefined;
      } else {
        body?.push(part);
      }
    }
  }
  return blocks.map(({ line, base64 }) => ({ line, pem: layOut(base64) }));
}

export function findPEMs(text: string): string[] {
  return findBlocks(text).map((block) => block.pem);
}

export function isCertificate(pem: string): boolean {
  try {
    new X509Certificate(pem);
    return true;
  } catch {
    return false;
  }
}

/** The certificates of a text that must have some, and no damaged one. Those in `sound` need no check. */
export function requireCertificates(text: string, name: string, sound?: { has(pem: string): boolean }): string[] {
  if (text.includes('-----BEGIN TRUSTED CERTIFICATE-----')) {
    const message = `${name} has a TRUSTED CERTIFICATE, a form that can also mean "rejected". Give plain certificates.`;
    throw new FallbackError('ERR_INVALID_PEM', message);
  }
  const blocks = findBlocks(text);
  if (blocks.length === 0) {
    throw new FallbackError('ERR_INVALID_PEM', `${name} has no certificate: expected "-----BEGIN CERTIFICATE-----".`);
  }
  const damaged = blocks.find(({ pem }) => !sound?.has(pem) && !isCertificate(pem));
  if (damaged !== undefined) {
    throw new FallbackError(
      'ERR_INVALID_PEM',
      `The certificate on line ${damaged.line} of ${name} is damaged or cut off.`,
    );
  }
  return blocks.map((block) => block.pem);
}
