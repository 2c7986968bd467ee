import { generateKeyPair, type KeyObject, webcrypto } from 'node:crypto';
import { promisify, types } from 'node:util';
import { invalidArgument, quote, typeOf } from '../errors.js';

export type KeyType = `rsa-${number}` | 'P-256' | 'P-384' | 'P-521' | 'ed25519';

/** By OpenSSL's name: WebCrypto's name, and the hash of the same strength. */
const CURVES: Readonly<Record<string, { namedCurve: string; hash: string }>> = {
  prime256v1: { namedCurve: 'P-256', hash: 'SHA-256' },
  secp384r1: { namedCurve: 'P-384', hash: 'SHA-384' },
  secp521r1: { namedCurve: 'P-521', hash: 'SHA-512' },
};

const EXPECTED = 'P-256, P-384, P-521, ed25519, or rsa-2048 to rsa-8192 in steps of 8';

/** Validators refuse what is smaller, and TLS clients what is larger. */
const isUsualRSASize = (bits: number): boolean => bits >= 2048 && bits <= 8192 && bits % 8 === 0;

export async function keyFor(choice: KeyType | KeyObject): Promise<KeyObject> {
  if (types.isKeyObject(choice)) {
    if (choice.type !== 'private') throw invalidArgument('the key', 'private', `a ${choice.type} key`);
    return choice;
  }
  if (typeof choice !== 'string') throw invalidArgument('the key', `a KeyObject, ${EXPECTED}`, typeOf(choice));
  const generate = promisify(generateKeyPair);
  const name = choice.toUpperCase();
  const modulusLength = Number(/^RSA-(\d+)$/.exec(name)?.[1]);
  if (isUsualRSASize(modulusLength)) return (await generate('rsa', { modulusLength })).privateKey;
  if (/^P-(?:256|384|521)$/.test(name)) return (await generate('ec', { namedCurve: name })).privateKey;
  if (name === 'ED25519') return (await generate('ed25519', {})).privateKey;
  // A longer string may be a private key, given by mistake.
  throw invalidArgument('the key', EXPECTED, choice.length > 20 ? 'a longer string' : quote(choice));
}

export interface Signer {
  readonly signingKey: webcrypto.CryptoKey;
  readonly signingAlgorithm: { name: string; hash?: string };
}

function algorithmOf({ asymmetricKeyType: type, asymmetricKeyDetails = {} }: KeyObject): Signer['signingAlgorithm'] {
  const { modulusLength = 0, namedCurve = '' } = asymmetricKeyDetails;
  const curve = CURVES[namedCurve];
  if (type === 'rsa' && isUsualRSASize(modulusLength)) return { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' };
  if (type === 'ec' && curve !== undefined) return { name: 'ECDSA', ...curve };
  if (type === 'ed25519') return { name: 'Ed25519' };
  throw invalidArgument('the key', EXPECTED, [type, modulusLength || namedCurve].filter(Boolean).join('-'));
}

/** The key as @peculiar/x509 takes it. */
export async function signerFor(key: KeyObject): Promise<Signer> {
  const signingAlgorithm = algorithmOf(key);
  const pkcs8 = key.export({ type: 'pkcs8', format: 'der' });
  const signingKey = await webcrypto.subtle.importKey('pkcs8', pkcs8, signingAlgorithm, false, ['sign']);
  return { signingKey, signingAlgorithm };
}
