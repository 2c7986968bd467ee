import { createPrivateKey, type KeyObject } from 'node:crypto';
import { VerifyError } from '../errors.js';
import { type DecodeOptions, readBlocks } from './blocks.js';
import { encodePEM } from './encode.js';
import { PRIVATE_KEY } from './formats.js';

/**
 * The first private key in up to 1 MB: PKCS#8, PKCS#1 or SEC 1, encrypted or not.
 *
 * @example decodePrivateKey(process.env.TLS_KEY, { passphrase })
 */
export function decodePrivateKey(
  input: string | Uint8Array,
  options?: DecodeOptions & { readonly passphrase?: string },
): KeyObject {
  const [{ label, der, place, headers }] = readBlocks(input, PRIVATE_KEY, options);
  const isEncrypted = headers !== undefined || label === 'ENCRYPTED PRIVATE KEY';
  const passphrase = options?.passphrase;
  if (isEncrypted && passphrase === undefined) {
    throw new VerifyError('ERR_BAD_PASSPHRASE', `${place()}: the key is encrypted, and no passphrase was given.`);
  }
  try {
    return createPrivateKey({ key: encodePEM(label, der).replace('\n', `\n${headers ?? ''}`), passphrase });
  } catch (cause) {
    throw isEncrypted
      ? new VerifyError('ERR_BAD_PASSPHRASE', `${place()}: the passphrase does not open the key.`, { cause })
      : new VerifyError('ERR_MALFORMED_DER', `${place()}: the key is damaged or of an unknown kind.`, { cause });
  }
}
