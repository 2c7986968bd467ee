// The chain of a leaf that OpenSSL has accepted, as far as revocation needs it. The issuer must be the real one:
// with a look-alike in its place, a server could sign its own staple, or choose which CA CRLite is asked about.
import { BoundedCache } from '../../net/bounded-cache.js';
import { contentsOf, type TrustStore } from '../../path/trust-store.js';
import { type Certificate, certificateOf, fieldsOf } from '../../x509/certificate.js';
import { isSignedBy } from '../../x509/signature.js';
import { parseIfReadable } from '../peer.js';
import type { Presented } from '../presented.js';

const parsedIssuers = new BoundedCache<Certificate[]>(200);

function parseIssuer(der: Buffer): Certificate[] {
  const key = der.toString('latin1');
  const known = parsedIssuers.get(key);
  if (known !== undefined) return known;
  const parsed = parseIfReadable(der);
  parsedIssuers.set(key, parsed);
  return parsed;
}

/** The leaf, its issuer if that can be found, and the CAs that were shown above it. Empty if the leaf cannot be read. */
export function acceptedChain(certificates: Presented, roots: TrustStore, isShownPathVerified: boolean): Certificate[] {
  const [der, ...above] = certificates.linked();
  const [leaf] = der ? parseIfReadable(der) : [];
  if (leaf === undefined) return [];
  const shown = above.flatMap(parseIssuer);
  const signs = (issuer: Certificate): boolean => isSignedBy(fieldsOf(leaf), fieldsOf(issuer).publicKey);

  // OpenSSL takes a root before anything that the server sent.
  const anchors = contentsOf(roots).anchors.withSubject(fieldsOf(leaf).issuer);
  const root = anchors.map(({ certificate }) => certificateOf(certificate)).find(signs);
  if (root !== undefined) return [leaf, root];
  if (isShownPathVerified && shown.length === above.length) return [leaf, ...shown];
  const issuer = shown.slice(0, 1).find(signs) ?? certificates.all().flatMap(parseIssuer).find(signs);
  return issuer ? [leaf, issuer, ...shown.slice(1)] : [leaf];
}
