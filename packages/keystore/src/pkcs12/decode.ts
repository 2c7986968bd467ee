import type { X509Certificate } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { Tag } from '@x/verify/der';
import { readerOf } from '../asn1/ber.js';
import { KeystoreError } from '../errors.js';
import { checkLimit } from '../limits.js';
import type { Encrypted } from '../pbe/decrypt.js';
import type { MAC } from '../pbe/mac.js';
import { distinctFor, type Password, passwordForms } from '../pbe/password.js';
import { readLabels } from './attributes.js';
import { type Bag, type Safe, SafeReader } from './bags.js';
import type { Contents, Entry } from './contents.js';
import { readEnvelope } from './envelope.js';
import { checkKeySizes, loadCertificate, loadKey } from './values.js';

export interface Decoded extends Contents {
  /** False if the file has no MAC, so that anyone could have changed it without the password. */
  authenticated: boolean;
  /** The type of each bag that holds neither a private key nor an X.509 certificate, such as `secretBag`. */
  skipped: string[];
}

/** A file's contents, and what protected them. */
export interface Opened {
  readonly contents: Decoded;
  readonly mac: MAC | undefined;
  readonly encryptions: readonly Encrypted[];
}

const BAGS_PER_TURN = 128;
const KEYS_PER_TURN = 1;
const CERTIFICATES_PER_TURN = 32;
const BYTES_PER_TURN = 64 * 1024;

/** The forms of the password, with the one that the MAC was made with first. */
async function authenticate(mac: MAC, data: Buffer, password: string): Promise<Password[]> {
  const forms = passwordForms(password);
  for (const form of distinctFor(mac.derivation, forms)) {
    if (await mac.matches(form, data)) return [form, ...forms.filter((other) => other !== form)];
  }
  const message = 'The password is incorrect, or the file has been changed: the MAC does not match.';
  throw new KeystoreError('ERR_INCORRECT_PASSWORD', message);
}

/** One wrong key in 256 gives good padding, but next to none gives this too. */
function isOneSequence(plaintext: Buffer): boolean {
  try {
    return readerOf(plaintext).whole((reader) => reader.raw())[0] === Tag.sequence;
  } catch (error) {
    if (error instanceof KeystoreError && error.code === 'ERR_DECRYPTION') return false;
    throw error;
  }
}

/** Moves the form of the password that works to the front, for the next part. */
async function decrypt(encrypted: Encrypted, forms: Password[], authenticated: boolean): Promise<Buffer> {
  let isKeyRight = false;
  for (const form of distinctFor(encrypted.derivation, forms)) {
    const { padded, plaintext } = await encrypted.decrypt(form);
    if (plaintext !== undefined && isOneSequence(plaintext)) {
      forms.unshift(...forms.splice(forms.indexOf(form), 1));
      return plaintext;
    }
    isKeyRight ||= isPartlyIntact(padded, plaintext);
  }
  if (!authenticated) {
    const message = 'The password is incorrect, or the file is damaged: it has no MAC to tell which.';
    throw new KeystoreError('ERR_INCORRECT_PASSWORD', message);
  }
  const fact = 'The password fits the MAC, but does not decrypt a part';
  if (isKeyRight) throw new KeystoreError('ERR_DECRYPTION', `${fact}: that part is damaged.`);
  throw new KeystoreError('ERR_NOT_IMPLEMENTED', `${fact}. A part with a password of its own is not supported.`);
}

/** In CBC, damage spoils two blocks and a wrong key all. So a sound start or sound padding shows that the key is right. */
function isPartlyIntact(padded: Buffer, plaintext: Buffer | undefined): boolean {
  const hasLongPadding = plaintext !== undefined && padded.length - plaintext.length > 1;
  return hasLongPadding || /^30(?:[0-7].|80|81..|82....|83......)(?:30|020100)/.test(padded.toString('hex', 0, 8));
}

function encryptedIn(safe: Safe): Encrypted[] {
  return 'decrypt' in safe ? [safe] : safe.flatMap((bag) => (bag.kind === 'encrypted key' ? [bag.encrypted] : []));
}

/** node:crypto loads synchronously, so the event loop gets its turn in between. */
async function loadInTurns<T>(
  entries: Entry<Buffer>[],
  load: (der: Buffer) => T,
  perTurn: number,
): Promise<Entry<T>[]> {
  const loaded: Entry<T>[] = [];
  let turn = { count: 0, bytes: 0 };
  for (const entry of entries) {
    if (turn.count >= perTurn || turn.bytes >= BYTES_PER_TURN) {
      await setImmediate();
      turn = { count: 0, bytes: 0 };
    }
    turn = { count: turn.count + 1, bytes: turn.bytes + entry.value.length };
    loaded.push({ ...entry, value: load(entry.value) });
  }
  return loaded;
}

/** OpenSSL reads the extensions at the first question about them, which had better not be in the synchronous `toPEM`. */
function loadWholeCertificate(der: Buffer): X509Certificate {
  const certificate = loadCertificate(der);
  void certificate.ca;
  return certificate;
}

export async function openPKCS12(bytes: string | Uint8Array | ArrayBuffer, password: string): Promise<Opened> {
  const { safes: data, mac, file } = readEnvelope(bytes);
  const forms = mac ? await authenticate(mac, data, password) : passwordForms(password);
  const authenticated = mac !== undefined;

  // Work is counted as soon as it comes into view, before any of it is done.
  let totalIterations = mac?.iterations ?? 0;
  const encryptions: Encrypted[] = [];
  const count = (safe: Safe): void => {
    for (const encrypted of encryptedIn(safe)) {
      totalIterations += encrypted.iterations;
      encryptions.push(encrypted);
    }
    checkLimit('totalIterations', totalIterations);
  };

  const reader = new SafeReader(file);
  const safes = reader.safes(data);
  safes.forEach(count);
  const bags: Bag[] = [];
  for (const safe of safes) {
    const inside = 'decrypt' in safe ? reader.bags(await decrypt(safe, forms, authenticated)) : safe;
    if (inside !== safe) count(inside);
    bags.push(...inside);
  }

  const keys: Entry<Buffer>[] = [];
  const certificates: Entry<Buffer>[] = [];
  const skipped: string[] = [];
  for (const [index, bag] of bags.entries()) {
    if ((index + 1) % BAGS_PER_TURN === 0) await setImmediate();
    const labels = readLabels(bag.attributes);
    if (bag.kind === 'other') skipped.push(bag.type);
    else {
      const value = bag.kind === 'encrypted key' ? await decrypt(bag.encrypted, forms, authenticated) : bag.der;
      (bag.kind === 'certificate' ? certificates : keys).push({ value, ...labels });
    }
  }
  checkKeySizes(keys.map(({ value }) => value));
  const contents: Decoded = {
    keys: await loadInTurns(keys, loadKey, KEYS_PER_TURN),
    certificates: await loadInTurns(certificates, loadWholeCertificate, CERTIFICATES_PER_TURN),
    authenticated,
    skipped,
  };
  return { contents, mac, encryptions };
}

/**
 * Opens a PKCS#12 (.pfx, .p12) file, binary or base64. Leave the password out for a file that has none.
 *
 * @example
 * const { keys, certificates } = await decodePKCS12(await readFile('server.pfx'), 'password');
 */
export function decodePKCS12(bytes: Uint8Array, password?: string): Promise<Decoded>;
export function decodePKCS12(file: string | Uint8Array | ArrayBuffer, password?: string): Promise<Decoded>;
export async function decodePKCS12(bytes: string | Uint8Array | ArrayBuffer, password?: string): Promise<Decoded> {
  return (await openPKCS12(bytes, password ?? '')).contents;
}
