// Who may sign a CRL: RFC 5280 §6.3.3 (f) and (g).
import type { Crl } from '../../x509/crl.js';
import type { Fields } from '../../x509/fields.js';
import type { PublicKey } from '../../x509/public-key.js';
import type { Anchor } from '../anchors.js';
import { isVerdict } from '../budget.js';
import type { Context, Link, Path, ValidPath } from '../context.js';

/** Throws if the signer has no valid path to the anchor. */
export type FindSignerPath = (signer: Fields, anchor: Anchor, context: Context) => ValidPath;

/** A CRL signer's status may rest on another signer, but not for ever. */
const MAX_NESTED_SIGNERS = 4;

/** A CA has a key or two under one name. Any more are a stranger's. */
const MAX_KEYS_REMEMBERED = 16;

const verdicts = new WeakMap<Crl, Map<string, boolean>>();

/** A signature takes in the whole of a CRL, which may be many megabytes, so it is checked once for each key. */
export function isCrlSignedBy(crl: Crl, key: PublicKey, context: Context): boolean {
  const byKey = verdicts.get(crl) ?? new Map<string, boolean>();
  const spki = key.spki.toString('latin1');
  const earlier = byKey.get(spki);
  if (earlier !== undefined) return earlier;
  const isGood = context.isSignedBy(crl, key);
  if (byKey.size >= MAX_KEYS_REMEMBERED) byKey.clear();
  verdicts.set(crl, byKey.set(spki, isGood));
  return isGood;
}

/** The key that signed a CRL about `certificate`, if it had the right to. */
export function findCrlKey(
  crl: Crl,
  certificate: Fields,
  path: Path,
  context: Context,
  findSignerPath: FindSignerPath,
): PublicKey | undefined {
  const signed = ({ certificate: { subject, known }, key }: Omit<Link, 'issuer'>): boolean =>
    subject.key === crl.issuer.key && known.keyUsage?.includes('cRLSign') !== false && isCrlSignedBy(crl, key, context);

  // The CAs above the certificate have been validated, and none is known to be revoked. It vouches for itself only
  // where its issuer has said so, by naming it as the CRL issuer.
  const isDelegated = crl.issuer.key !== certificate.issuer.key;
  const inPath = path.links.slice(path.chain.indexOf(certificate) + (isDelegated ? 0 : 1)).find(signed);
  if (inPath !== undefined || context.pendingSigners.length >= MAX_NESTED_SIGNERS) return inPath?.key;

  for (const signer of context.pool.withSubject(crl.issuer)) {
    context.budget.spend('steps');
    // A signer from outside the path must be for CRLs in so many words.
    if (context.pendingSigners.includes(signer) || signer.known.keyUsage === undefined) continue;
    if (!signed({ certificate: signer, key: signer.publicKey })) continue;
    try {
      if (comesFromCAsOf(path, findSignerPath(signer, path.anchor, context).path)) return signer.publicKey;
    } catch (error) {
      if (!isVerdict(error)) throw error;
    }
  }
  return undefined;
}

/** RFC 4158 §8.2: a CA on another branch could give a signer any name, so it has no say in this one's revocations. */
function comesFromCAsOf({ chain }: Path, signerPath: Path): boolean {
  const authorities = chain.slice(1).map(({ subject }) => subject.key);
  return signerPath.chain.slice(1).every(({ subject }) => authorities.includes(subject.key));
}
