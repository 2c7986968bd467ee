import type { KeyObject } from 'node:crypto';
import { certificateOf, certificatesOf, chainOf } from './chain.js';
import { invalidArgument, KeystoreError, quote, typeOf } from './errors.js';
import type { Contents, Entry } from './pkcs12/contents.js';

/** The options `key` and `cert` of node:tls. */
export interface PEMIdentity {
  /** PKCS#8, not encrypted. */
  key: string;
  /** The key's certificate, then its issuers in order. */
  cert: string;
}

export interface ToPEMOptions {
  /** Which of several keys: its friendly name, in any case, or its position from 0. */
  readonly key?: string | number;
}

/** A key that has no name goes by its certificate's. */
function namesOf({ keys, certificates }: Contents): (string | undefined)[] {
  const nameless = keys.filter((key) => key.friendlyName === undefined);
  const certificateFor = certificatesOf(nameless, certificates);
  return keys.map((key) => key.friendlyName ?? certificateFor.get(key)?.friendlyName);
}

export function chooseKey(contents: Contents, choice: ToPEMOptions['key']): Entry<KeyObject> {
  const { keys } = contents;
  if (keys.length === 0) throw new KeystoreError('ERR_NO_KEY', 'The file has no private key.');
  const names = typeof choice === 'string' ? namesOf(contents) : undefined;
  const [chosen, another] = keys.filter((_, index) =>
    typeof choice === 'string' ? names?.[index]?.toLowerCase() === choice.toLowerCase() : index === (choice ?? index),
  );
  if (chosen !== undefined && another === undefined) return chosen;

  const known = (names ?? namesOf(contents)).map((name, index) =>
    name === undefined ? index : `${index} (${quote(name)})`,
  );
  const advice = `Choose by position or name from: ${known.join(', ')}.`;
  if (chosen !== undefined) throw new KeystoreError('ERR_AMBIGUOUS_KEY', `The file has several keys. ${advice}`);
  throw new KeystoreError('ERR_NO_KEY', `The file has no key ${quote(String(choice))}. ${advice}`);
}

/**
 * A key and its chain, leaf first, ready for `tls.createServer`. Certificates outside that chain are left out.
 *
 * @example
 * https.createServer(toPEM(await decodePKCS12(bytes, 'password')), handler);
 */
export function toPEM(contents: Contents, options: ToPEMOptions = {}): PEMIdentity {
  if (!Array.isArray(contents?.keys) || !Array.isArray(contents.certificates)) {
    throw invalidArgument('the contents', 'the awaited result of decodePKCS12', typeOf(contents));
  }
  const key = chooseKey(contents, options.key);
  const leaf = certificateOf(key, contents.certificates);
  if (leaf === undefined) throw new KeystoreError('ERR_NO_CERTIFICATE', 'The file has no certificate for its key.');
  const others = contents.certificates.map(({ value }) => value);
  return {
    key: key.value.export({ type: 'pkcs8', format: 'pem' }).toString(),
    cert: chainOf(leaf.value, others).join(''),
  };
}
