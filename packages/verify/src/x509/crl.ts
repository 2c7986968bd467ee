// Certificate revocation lists: RFC 5280 §5.
import { DerReader } from '../der/reader.js';
import { constructed, Tag } from '../der/tags.js';
import { readCount, readTime, readUnsigned } from '../der/values.js';
import { within } from '../errors.js';
import { readBlocks } from '../pem/blocks.js';
import { CRL } from '../pem/formats.js';
import { type IssuingDistributionPoint, readIssuingDistributionPoint } from './distribution-point.js';
import { type ExtensionList, OID, readExtensionList } from './extension-list.js';
import { type Fields, readSerial } from './fields.js';
import { readGeneralNames } from './general-name.js';
import { type Name, readName } from './name.js';
import { readSigned, type Signed } from './signature.js';

export interface Crl extends Signed {
  readonly issuer: Name;
  readonly thisUpdate: number;
  readonly nextUpdate: number | undefined;
  readonly extensions: ExtensionList;
  readonly number: bigint | undefined;
  /** For a delta CRL, the number of the oldest complete CRL that it can update. */
  readonly deltaBase: bigint | undefined;
  readonly scope: IssuingDistributionPoint | undefined;
  /** The DER of the entries, unread: there may be millions, and only a CRL that applies is searched. */
  readonly entries: Buffer;
}

export interface Entry {
  readonly date: number;
  /** A CRLReason: RFC 5280 §5.3.1. */
  readonly reason: number;
}

export interface Search {
  readonly entry: Entry | undefined;
  /** The OID of a critical extension that we do not know, on any entry. §5.3: then the CRL must not be used. */
  readonly unknownCritical: string | undefined;
}

const ENTRY_EXTENSIONS: readonly string[] = [OID.reasonCode, OID.invalidityDate, OID.certificateIssuer];

export function parseCrls(input: string | Uint8Array): Crl[] {
  return readBlocks(input, CRL).map(({ der, place }) => within(place, () => readCrl(der)));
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

/** Reads every entry once and keeps none but the certificate's own. */
export function searchCrl(crl: Crl, certificate: Fields): Search {
  const entries = DerReader.over(crl.entries);
  let isSameIssuer = crl.issuer.key === certificate.issuer.key;
  let entry: Entry | undefined;
  let unknownCritical: string | undefined;

  while (entries.peek() !== undefined) {
    const fields = entries.read(Tag.sequence);
    const serial = readSerial(fields.read(Tag.integer));
    const date = fields.read();
    const extensions = readExtensionList(fields.optional(Tag.sequence), []);
    fields.finish();

    for (const { oid, critical } of extensions.values()) {
      if (critical && !ENTRY_EXTENSIONS.includes(oid)) unknownCritical = oid;
    }
    // §5.3.3: in an indirect CRL, an entry can name the issuer of itself and of those that follow.
    const issuers = extensions.get(OID.certificateIssuer)?.wrapper.only(Tag.sequence);
    if (issuers !== undefined) {
      if (!crl.scope?.isIndirect) unknownCritical = OID.certificateIssuer;
      isSameIssuer = readGeneralNames(issuers, []).some(
        ({ type, value }) => type === 'directory' && value === certificate.issuer.key,
      );
    }
    if (isSameIssuer && serial === certificate.serial) {
      const reason = extensions.get(OID.reasonCode)?.wrapper.only(Tag.enumerated);
      entry ??= { date: readTime(date), reason: reason ? readCount(reason) : 0 };
    }
  }
  return { entry, unknownCritical };
}
