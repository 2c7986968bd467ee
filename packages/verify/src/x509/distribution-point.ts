// What a certificate and a CRL each say of the CRL's scope: RFC 5280 §4.2.1.13 and §5.2.5.
import { DerReader } from '../der/reader.js';
import { constructed, primitive, Tag } from '../der/tags.js';
import { readNamedBits } from '../der/values.js';
import { encodeElement } from '../der/writer.js';
import { readFlag } from './extension-list.js';
import { directoryName, type GeneralName, readGeneralNames } from './general-name.js';
import { type Name, readName } from './name.js';

/** The bits of ReasonFlags. Bit 0 is unused. */
export const ALL_REASONS: readonly number[] = [1, 2, 3, 4, 5, 6, 7, 8];

export interface DistributionPoint {
  readonly names: readonly GeneralName[] | undefined;
  readonly reasons: readonly number[];
  /** Who signs the CRL, if not the certificate's issuer. */
  readonly crlIssuer: readonly GeneralName[] | undefined;
}

export interface IssuingDistributionPoint {
  readonly names: readonly GeneralName[] | undefined;
  readonly onlyLeaves: boolean;
  readonly onlyCAs: boolean;
  readonly reasons: readonly number[];
  readonly isIndirect: boolean;
  readonly onlyAttributeCertificates: boolean;
}

export function readDistributionPoint(point: DerReader, issuer: Name, warnings: string[]): DistributionPoint {
  const name = point.optional(constructed(0));
  const reasons = readReasons(point.optional(primitive(1)));
  const issuerField = point.optional(constructed(2));
  point.finish();
  const crlIssuer = issuerField && readGeneralNames(issuerField, warnings);
  const base = crlIssuer?.find((each) => each.type === 'directory')?.name ?? issuer;
  return { names: name && readPointName(name, base, warnings), reasons, crlIssuer };
}

export function readIssuingDistributionPoint(
  point: DerReader,
  issuer: Name,
  warnings: string[],
): IssuingDistributionPoint {
  const name = point.optional(constructed(0));
  const scope = {
    names: name && readPointName(name, issuer, warnings),
    onlyLeaves: readFlag(point.optional(primitive(1)), warnings),
    onlyCAs: readFlag(point.optional(primitive(2)), warnings),
    reasons: readReasons(point.optional(primitive(3))),
    isIndirect: readFlag(point.optional(primitive(4)), warnings),
    onlyAttributeCertificates: readFlag(point.optional(primitive(5)), warnings),
  };
  point.finish();
  return scope;
}

/** Either full names, or one more part for the name of the CRL's issuer. */
function readPointName(choice: DerReader, crlIssuer: Name, warnings: string[]): GeneralName[] {
  if (choice.peek() === constructed(0)) return readGeneralNames(choice.only(), warnings);
  const part = encodeElement(Tag.set, choice.only(constructed(1)).content());
  const name = encodeElement(Tag.sequence, DerReader.of(crlIssuer.der).content(), part);
  return [directoryName(readName(DerReader.of(name), warnings))];
}

function readReasons(flags: DerReader | undefined): readonly number[] {
  return flags === undefined ? ALL_REASONS : readNamedBits(flags, [0, ...ALL_REASONS]).filter((bit) => bit > 0);
}
