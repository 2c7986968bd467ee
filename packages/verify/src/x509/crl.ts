// Certificate revocation lists: RFC 5280 §5.
import { Allowance } from '../der/allowance.js';
import { constructed, Tag } from '../der/tags.js';
import { readCount, readTime, readUnsigned } from '../der/values.js';
import { within } from '../errors.js';
import { readBlocks } from '../pem/blocks.js';
import { CERTIFICATE, CRL } from '../pem/formats.js';
import { type IssuingDistributionPoint, readIssuingDistributionPoint } from './distribution-point.js';
import { type ExtensionList, OID, readExtensionList } from './extension-list.js';
import { type Name, readName } from './name.js';
import { readSigned, type Signed } from './signature.js';

export interface Crl extends Signed {
  readonly der: Buffer;
  readonly issuer: Name;
  readonly thisUpdate: number;
  readonly nextUpdate: number | undefined;
  readonly extensions: ExtensionList;
  readonly number: bigint | undefined;
  /** For a delta CRL, the number of the oldest complete CRL that it can update. */
  readonly deltaBase: bigint | undefined;
  readonly scope: IssuingDistributionPoint | undefined;
  /** The DER of the entries, unread: there may be millions. */
  readonly entries: Buffer;
}

/** A CRL is large for the number of its entries. No one of them, nor the rest, may have more names than a certificate. */
export function readPartOfCrl<T>(read: () => T): T {
  return new Allowance(CERTIFICATE.maxBytes).cover(read);
}

export function parseCrls(input: string | Uint8Array): Crl[] {
  return readBlocks(input, CRL).map(({ der, place }) => within(place, () => readPartOfCrl(() => readCrl(der))));
}

function readCrl(der: Buffer): Crl {
  const { body, tbs, signatureAlgorithm, signature, repeats } = readSigned(der);
  const version = body.optional(Tag.integer);
  if (version && readCount(version) !== 1) throw version.malformed('an unknown version of CRL');
  repeats(body.read(Tag.sequence));
  const issuer = readName(body.read(Tag.sequence), []);
  const thisUpdate = readTime(body.read());
  const next = body.optional(Tag.utcTime) ?? body.optional(Tag.generalizedTime);
  const entries = body.optional(Tag.sequence)?.content() ?? Buffer.alloc(0);
  const extensions = readExtensionList(version && body.optional(constructed(0))?.only(Tag.sequence), []);
  body.finish();

  const number = extensions.get(OID.cRLNumber)?.wrapper.only(Tag.integer);
  const deltaBase = extensions.get(OID.deltaCRLIndicator)?.wrapper.only(Tag.integer);
  const scope = extensions.get(OID.issuingDistributionPoint)?.wrapper.only(Tag.sequence);
  return {
    der,
    tbs,
    signatureAlgorithm,
    signature,
    issuer,
    thisUpdate,
    nextUpdate: next && readTime(next),
    extensions,
    number: number && readUnsigned(number),
    deltaBase: deltaBase && readUnsigned(deltaBase),
    scope: scope && readIssuingDistributionPoint(scope, issuer, []),
    entries,
  };
}
