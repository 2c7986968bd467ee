import type { X509Certificate } from 'node:crypto';
import type { Root } from '@x/fallback';
import /* defer */ * as fallback from '@x/fallback';
import { oid } from '../asn1/der.js';
import { invalidArgument } from '../errors.js';
import { checkLimit } from '../limits.js';
import { type EncodeOptions, protectionFor } from '../pbe/protect.js';
import type { Entry } from './contents.js';
import { asEntry, type CertificateInput, certificateEntries, checkList, rejectedIn } from './inputs.js';
import { ANY_EXTENDED_KEY_USAGE, JAVA_TRUSTED_KEY_USAGE } from './oids.js';
import { certificateBag, plainSafe, seal } from './write.js';

export interface TrustStoreOptions extends EncodeOptions {
  /**
   * Whether to write the roots that Mozilla trusts only within limits. Java will trust them without any.
   * Default: only those that `PEMRoots()` has, whose certificates from before a distrust date can still be valid.
   */
  readonly includeConstrained?: boolean;
}

type Anchor = Root | CertificateInput | Entry<Root | CertificateInput>;

const KNOWN_CONSTRAINTS = ['distrust-after', 'permitted-dns-names'];

/** A trust store cannot carry a constraint. A root with one that we do not know is never trusted. */
export function fitsTrustStore({ constraints, pem }: Root, includeConstrained: boolean | undefined): boolean {
  return constraints.every(({ kind }) =>
    includeConstrained === undefined
      ? kind === 'distrust-after' && fallback.PEMRoots().includes(pem)
      : includeConstrained === true && KNOWN_CONSTRAINTS.includes(kind),
  );
}

export function isTrustedByJava({ attributes = [] }: Entry<unknown>): boolean {
  return attributes.some((each) => each.oid === JAVA_TRUSTED_KEY_USAGE);
}

function isRoot(value: Root | CertificateInput): value is Root {
  return typeof value === 'object' && value !== null && 'constraints' in value;
}

export function nameOf({ subject = '' }: X509Certificate): string {
  return (/^CN=(.+)/m.exec(subject) ?? /^O=(.+)/m.exec(subject))?.[1]?.replace(/\\(.)/g, '$1') ?? 'certificate';
}

/** Java keeps one entry for an alias, whatever its case, and drops the others without a word. */
function withUniqueAliases(entries: readonly Entry<X509Certificate>[]): Entry<X509Certificate>[] {
  const taken = new Set<string>();
  return entries.map((entry) => {
    let friendlyName = entry.friendlyName || nameOf(entry.value);
    while (taken.has(friendlyName.toLowerCase())) {
      friendlyName += ` ${entry.value.fingerprint256.replaceAll(':', '').slice(0, 8).toLowerCase()}`;
    }
    taken.add(friendlyName.toLowerCase());
    return { ...entry, friendlyName };
  });
}

/** It has no localKeyId, which would tie the certificate to a key that is not there. */
function asTrusted(entry: Entry<X509Certificate>): Entry<X509Certificate> {
  const { value, friendlyName, attributes = [] } = entry;
  const trust = isTrustedByJava(entry) ? [] : [{ oid: JAVA_TRUSTED_KEY_USAGE, values: [oid(ANY_EXTENDED_KEY_USAGE)] }];
  return { value, friendlyName, attributes: [...attributes, ...trust] };
}

/**
 * Writes certificates as a PKCS#12 file that Java trusts. Of the roots with constraints, see `includeConstrained`.
 * One that a TRUSTED CERTIFICATE among them rejects stays out.
 *
 * @example
 * const file = await encodeTrustStore([...roots(), companyRootPEM], 'changeit');
 */
export async function encodeTrustStore(
  anchors: Iterable<Anchor>,
  password: string,
  options: TrustStoreOptions = {},
): Promise<Buffer> {
  const protection = protectionFor(password, options);
  const given = checkList('the certificates', anchors).map((anchor) => asEntry<Root | CertificateInput>(anchor));
  const entries = given.flatMap(({ value, ...labels }) => {
    if (!isRoot(value)) return certificateEntries({ ...labels, value });
    const fits = fitsTrustStore(value, options.includeConstrained);
    return fits ? certificateEntries({ friendlyName: value.label, ...labels, value: value.pem }) : [];
  });
  const distinct = new Map<string, Entry<X509Certificate>>();
  for (const entry of entries) {
    if (!distinct.has(entry.value.fingerprint256)) distinct.set(entry.value.fingerprint256, entry);
  }
  for (const { fingerprint256 } of await rejectedIn(given.map(({ value }) => value))) distinct.delete(fingerprint256);
  if (distinct.size === 0)
    throw invalidArgument('the certificates', 'at least one without constraints or a rejection', 'none');
  checkLimit('items', distinct.size);
  const trusted = withUniqueAliases([...distinct.values()]).map(asTrusted);

  // Not encrypted: given no trustStorePassword, Java would skip encrypted certificates and trust nothing.
  return seal([plainSafe(trusted.map(certificateBag))], protection);
}
