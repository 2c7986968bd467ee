import type { Signer } from './certificate.js';
import { daysFromNow } from './certificate.js';
import { element, explicit, implicit, integer, namedBits, sequence, sequenceOf, TRUE, time } from './der.js';
import { authorityKeyIdentifier, type Extension, encodeExtensions } from './extensions.js';
import { type SigningOptions, signatureAlgorithm, signed } from './keys.js';
import { type GeneralNameInput, generalName } from './names.js';

export interface Revoked {
  readonly serial: bigint;
  /** A CRLReason, such as 1 for keyCompromise. */
  readonly reason?: number;
  readonly extensions?: readonly Extension[];
}

export interface CrlOptions extends SigningOptions {
  /** Entries, or the DER of entries. */
  readonly revoked?: readonly (Revoked | Uint8Array)[];
  /** Default: yesterday. */
  readonly thisUpdate?: Date;
  /** Default: in a week. */
  readonly nextUpdate?: Date | null;
  /** Default: 1. */
  readonly number?: number | null;
  /** Makes it a delta on the CRL of this number. */
  readonly deltaOf?: number;
  readonly extensions?: readonly Extension[];
}

export function crlEntry({ serial, reason, extensions = [] }: Revoked): Buffer {
  const all = [
    ...(reason === undefined ? [] : [{ oid: '2.5.29.21', value: element(0x0a, Buffer.of(reason)) }]),
    ...extensions,
  ];
  return sequence(integer(serial), time(daysFromNow(-1)), all.length > 0 ? encodeExtensions(all) : undefined);
}

export function createCrl(issuer: Signer, options: CrlOptions = {}): Buffer {
  const { revoked = [], thisUpdate = daysFromNow(-1), nextUpdate = daysFromNow(7), number = 1, deltaOf } = options;
  const extensions = [
    authorityKeyIdentifier(issuer.keyId),
    ...(number === null ? [] : [{ oid: '2.5.29.20', value: integer(number) }]),
    ...(deltaOf === undefined ? [] : [{ oid: '2.5.29.27', critical: true, value: integer(deltaOf) }]),
    ...(options.extensions ?? []),
  ];
  const entries = revoked.map((entry) => ('serial' in entry ? crlEntry(entry) : entry));
  const tbs = sequence(
    integer(1),
    signatureAlgorithm(issuer.privateKey, options),
    issuer.subject,
    time(thisUpdate),
    nextUpdate ? time(nextUpdate) : undefined,
    entries.length > 0 ? sequenceOf(entries) : undefined,
    explicit(0, encodeExtensions(extensions)),
  );
  return signed(tbs, issuer.privateKey, options);
}

interface Point {
  readonly name?: GeneralNameInput;
  /** Bits of ReasonFlags. */
  readonly reasons?: readonly number[];
}

const pointName = ({ name }: Point): Buffer | undefined =>
  name === undefined ? undefined : explicit(0, explicit(0, generalName(name)));

export function crlDistributionPoint(point: Point & { crlIssuer?: GeneralNameInput }): Extension {
  const { reasons, crlIssuer } = point;
  const issuer = crlIssuer === undefined ? undefined : explicit(2, generalName(crlIssuer));
  return {
    oid: '2.5.29.31',
    value: sequence(sequence(pointName(point), reasons && implicit(1, namedBits(reasons)), issuer)),
  };
}

export function issuingDistributionPoint(
  point: Point & { only?: 'leaves' | 'CAs' | 'attributes'; indirect?: boolean },
): Extension {
  const { only, reasons, indirect } = point;
  const flag = (number: number, isSet?: boolean): Buffer | undefined => (isSet ? implicit(number, TRUE) : undefined);
  const value = sequence(
    pointName(point),
    flag(1, only === 'leaves'),
    flag(2, only === 'CAs'),
    reasons && implicit(3, namedBits(reasons)),
    flag(4, indirect),
    flag(5, only === 'attributes'),
  );
  return { oid: '2.5.29.28', critical: true, value };
}

export function certificateIssuer(name: GeneralNameInput): Extension {
  return { oid: '2.5.29.29', critical: true, value: sequence(generalName(name)) };
}
