// The chain of a leaf that OpenSSL has accepted, as far as revocation needs it. With a look-alike in the place of its
// issuer, a server could sign its own staple, or choose which CA CRLite is asked about. A signature does not single
// the real one out, since other keys and other spellings of a key verify it too. So all that fit must be satisfied.
import { BoundedCache } from '../../net/bounded-cache.js';
import { contentsOf, type TrustStore } from '../../path/trust-store.js';
import { type Certificate, certificateOf, fieldsOf } from '../../x509/certificate.js';
import { isSignedBy } from '../../x509/signature.js';
import { parseIfReadable } from '../peer.js';
import type { Reach } from './screen.js';

/** Each costs a signature. No honest server sends as many certificates of one name. */
const MAX_NAMESAKES = 8;

const parsedIssuers = new BoundedCache<Certificate[]>(200);

function parseIssuer(der: Buffer): Certificate[] {
  const key = der.toString('latin1');
  const known = parsedIssuers.get(key);
  if (known !== undefined) return known;
  const parsed = parseIfReadable(der);
  parsedIssuers.set(key, parsed);
  return parsed;
}

/**
 * For each certificate that may have issued the leaf: the leaf, that one, and the CAs that may stand above it. If none
 * can have, the leaf alone. Undefined if there are too many to try.
 */
export function acceptedChains(
  leaf: Certificate,
  { sent, isPath }: Reach,
  roots: TrustStore,
  hasStaple: boolean,
): Certificate[][] | undefined {
  const fields = fieldsOf(leaf);
  const above = sent.slice(1).flatMap(parseIssuer);
  const anchors = contentsOf(roots).anchors.withSubject(fields.issuer);
  // OpenSSL takes a root before anything that the server sent.
  if (isPath && anchors.length === 0 && !hasStaple && above.length === sent.length - 1) return [[leaf, ...above]];

  const namesakes = above.filter((each) => fieldsOf(each).subject.key === fields.issuer.key);
  if (namesakes.length > MAX_NAMESAKES) return undefined;
  const signs = (issuer: Certificate): boolean => isSignedBy(fields, fieldsOf(issuer).publicKey);
  const root = anchors.map(({ certificate }) => certificateOf(certificate)).find(signs);
  if (root !== undefined) return [[leaf, root]];
  const authorities = above.filter(({ isCA }) => isCA);
  const chains = namesakes.filter(signs).map((issuer) => [leaf, issuer, ...authorities]);
  return chains.length > 0 ? chains : [[leaf]];
}
