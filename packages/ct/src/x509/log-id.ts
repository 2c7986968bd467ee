import { createPublicKey, type KeyObject } from 'node:crypto';
import { types } from 'node:util';
import { decodeText } from '@x/verify/pem';
import { CTError } from '../errors.js';
import { sha256 } from '../tree/hash.js';
import { decodeBase64 } from '../wire/base64.js';

/** Either half of a key pair as an object or as PEM; or a SubjectPublicKeyInfo as DER, or in base64 as log lists give it. */
export type KeyInput = KeyObject | string | Uint8Array;

const SEQUENCE = 0x30;

function importKey(key: KeyInput): KeyObject {
  if (types.isKeyObject(key)) return key.type === 'public' ? key : createPublicKey(key);
  if (typeof key !== 'string' && key[0] === SEQUENCE) {
    return createPublicKey({ key: Buffer.from(key), format: 'der', type: 'spki' });
  }
  const text = (typeof key === 'string' ? key : decodeText(key)).trim();
  const der = decodeBase64(text);
  return createPublicKey(der === undefined ? text : { key: der, format: 'der', type: 'spki' });
}

export function readPublicKey(key: KeyInput): KeyObject {
  try {
    return importKey(key);
  } catch (cause) {
    const message = "Expected a log's key: a KeyObject, PEM, or a SubjectPublicKeyInfo as DER or base64.";
    throw new CTError('ERR_UNSUPPORTED_KEY', message, { cause });
  }
}

export function spkiOf(key: KeyInput): Buffer {
  return readPublicKey(key).export({ type: 'spki', format: 'der' });
}

/**
 * The ID of the log that has this key (RFC 6962 §3.2), in base64, as SCTs and log lists give it.
 *
 * @example
 * const ours = scts.filter((sct) => sct.id === logId(readFileSync('log.pub')));
 */
export function logId(key: KeyInput): string {
  return sha256(spkiOf(key)).toString('base64');
}
