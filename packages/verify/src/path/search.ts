// Path building: a depth-first search from the leaf, which backs up whenever a path fails (RFC 4158).
import type { VerifyError } from '../errors.js';
import { type Fields, isSelfIssued } from '../x509/fields.js';
import { formatName } from '../x509/name.js';
import { quote } from '../x509/printable.js';
import { type Anchor, type Anchors, findAnchor, indexAnchors } from './anchors.js';
import { isVerdict } from './budget.js';
import { type Context, pathOf, type ValidPath } from './context.js';
import { failure } from './failure.js';
import { NO_POLICY } from './options.js';
import { Failures } from './ranking.js';
import { signatureFailure } from './rules/algorithms.js';
import { blockedIssuer, blockedLeaf } from './rules/blocks.js';
import { isValidAt } from './rules/validity.js';
import { validatePath } from './validate.js';

interface Candidate {
  readonly certificate: Fields;
  readonly anchor?: Anchor;
}

/** The first valid path from `leaf` to an anchor. If there is none, throws the most telling failure. */
export function findPath(leaf: Fields, anchors: Anchors, context: Context): ValidPath {
  const { blocks, budget, pool, settings } = context;
  if (blocks.has(leaf.der)) throw blockedLeaf(leaf);
  const failures = new Failures(leaf);

  function complete(below: readonly Fields[], anchor: Anchor): ValidPath | undefined {
    try {
      return validatePath(pathOf(below, anchor), context, findSignerPath);
    } catch (error) {
      if (!isVerdict(error)) throw error;
      failures.addInvalidPath(error);
      return undefined;
    }
  }

  /** Whether the search goes on from `child` to `issuer`. This only prunes: validatePath has the last word. */
  function follows(child: Fields, issuer: Fields, length: number): boolean {
    if (issuer.publicKey.inheritsParameters) {
      // The key is not whole until the path is, but the link must still be paid for.
      budget.spend('signatures');
      return true;
    }
    if (context.isSignedBy(child, issuer.publicKey)) return true;
    // A namesake with another key is not the issuer at all, so nothing is wrong with the signature.
    if (!keyIdsDiffer(child, issuer)) failures.addDeadEnd('signature', length, () => signatureFailure(child, issuer));
    return false;
  }

  function extend(chain: readonly Fields[], top: Fields): ValidPath | undefined {
    const candidates: Candidate[] = [
      ...anchors.withSubject(top.issuer).map((anchor) => ({ certificate: anchor.certificate, anchor })),
      ...pool.withSubject(top.issuer).map((certificate) => ({ certificate })),
    ];
    budget.spend('comparisons', candidates.length);
    const doubt = ({ certificate }: Candidate): number =>
      (keyIdsDiffer(top, certificate) ? 2 : 0) +
      (settings.time === null || isValidAt(certificate, settings.time) ? 0 : 1);

    for (const { certificate, anchor } of candidates.sort((a, b) => doubt(a) - doubt(b))) {
      budget.spend('steps');
      if ((anchor === undefined && closesLoop(chain, certificate)) || !follows(top, certificate, chain.length))
        continue;
      if (blocks.has(certificate.der)) {
        failures.addBlocked(() => blockedIssuer(certificate));
        continue;
      }
      const path = anchor ? complete(chain, anchor) : extend([...chain, certificate], certificate);
      if (path !== undefined) return path;
    }
    failures.addDeadEnd('issuer', chain.length, () => unknownIssuer(top));
    return undefined;
  }

  const itself = findAnchor(anchors, leaf);
  const path = (itself && complete([], { ...itself, certificate: leaf })) ?? extend([leaf], leaf);
  if (path !== undefined) return path;
  const error = failures.mostTelling ?? unknownIssuer(leaf);
  throw (error.code === 'ERR_UNKNOWN_ISSUER' && pool.unreadable) || error;
}

/** RFC 5280 §6.3.3 (f): a CRL's signer needs a valid path to the same anchor. What was asked of the leaf is not asked of it. */
export function findSignerPath(signer: Fields, { certificate }: Anchor, context: Context): ValidPath {
  return findPath(signer, indexAnchors([{ certificate, constraints: [] }]), {
    ...context,
    settings: { ...context.settings, purpose: 'any', strict: false, policy: NO_POLICY, crlite: undefined },
    pendingSigners: [...context.pendingSigners, signer],
  });
}

/** Key identifiers are only a hint, since real CAs get them wrong. */
function keyIdsDiffer(child: Fields, issuer: Fields): boolean {
  const wanted = child.known.authorityKey?.id;
  const actual = issuer.known.subjectKeyId;
  return wanted !== undefined && actual !== undefined && wanted !== actual;
}

/** RFC 4158 §5.2: no CA, known by its name and key, stands twice in a path. */
function closesLoop(chain: readonly Fields[], next: Fields): boolean {
  return chain.some((earlier, index) =>
    index === 0
      ? earlier.der.equals(next.der)
      : earlier.subject.key === next.subject.key && earlier.publicKey.spki.equals(next.publicKey.spki),
  );
}

export function unknownIssuer(top: Fields): VerifyError {
  const problem = isSelfIssued(top)
    ? 'names itself as its issuer, and is not among the trusted roots. If you trust it, add it to them.'
    : `was issued by ${quote(formatName(top.issuer))}, and no trusted root or given intermediate has that name and key. ` +
      'Supply the missing intermediate, or, if that is a root that you trust, add it to the roots.';
  return failure('ERR_UNKNOWN_ISSUER', top, problem);
}
