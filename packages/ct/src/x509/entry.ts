// RFC 6962 §3.2: what a log signs for a certificate, and for a precertificate.
import type { Certificate } from '@x/verify';
import { constructed, DerReader, encodeElement, readOid, Tag } from '@x/verify/der';
import { CTError } from '../errors.js';
import { sha256 } from '../tree/hash.js';
import { certificateEntry, precertificateEntry } from '../wire/structures.js';
import { invalidPrecertificate, isPrecertificate, isPrecertificateSigner, POISON } from './precertificate.js';

export type ParsedChain = readonly [leaf: Certificate, ...issuers: Certificate[]];

export const SCT_LIST = '1.3.6.1.4.1.11129.2.4.2';
const AUTHORITY_KEY_IDENTIFIER = '2.5.29.35';
const EXTENSIONS = constructed(3);
/** In a TBSCertificate that has extensions: after the version, the serial number and the algorithm. */
const ISSUER_FIELD = 3;

interface Changes {
  readonly without: string;
  readonly issuer?: Uint8Array;
  readonly authorityKeyIdentifier?: Uint8Array;
}

function rewriteExtension(extension: DerReader, { without, authorityKeyIdentifier }: Changes): Buffer[] {
  const id = extension.read(Tag.oid);
  const oid = readOid(id);
  if (oid === without) return [];
  if (oid !== AUTHORITY_KEY_IDENTIFIER || authorityKeyIdentifier === undefined) return [extension.encoded()];
  const critical = extension.optional(Tag.boolean)?.encoded() ?? Buffer.of();
  return [encodeElement(Tag.sequence, id.encoded(), critical, encodeElement(Tag.octetString, authorityKeyIdentifier))];
}

/** Every other byte stays as the CA wrote it. */
function rewriteTBS(certificate: Certificate, changes: Changes): Buffer {
  const fields = DerReader.of(certificate.tbs, Tag.sequence).all();
  const rewritten = fields.map((field, index) => {
    if (index === ISSUER_FIELD) return changes.issuer ?? field.encoded();
    if (field.tag !== EXTENSIONS) return field.encoded();
    const extensions = field.only(Tag.sequence).all(Tag.sequence);
    const kept = Buffer.concat(extensions.flatMap((extension) => rewriteExtension(extension, changes)));
    // RFC 5280 §4.1: a list of extensions is never empty.
    return kept.length === 0 ? kept : encodeElement(EXTENSIONS, encodeElement(Tag.sequence, kept));
  });
  return encodeElement(Tag.sequence, ...rewritten);
}

function issuerOf(certificate: Certificate, issuer: Certificate | undefined): Certificate {
  if (issuer !== undefined) return issuer;
  const message = `The SCT covers the key of the issuer of "${certificate.label}". Put ${certificate.issuer} after it.`;
  throw new CTError('ERR_ISSUER_REQUIRED', message);
}

/** The entry names the CA that will issue the certificate, as the signing certificate itself names it. */
function delegatedEntry(precertificate: Certificate, signer: Certificate, ca: Certificate): Buffer {
  const authorityKeyIdentifier = signer.extension(AUTHORITY_KEY_IDENTIFIER)?.value;
  if (authorityKeyIdentifier === undefined && precertificate.extension(AUTHORITY_KEY_IDENTIFIER) !== undefined) {
    throw invalidPrecertificate(signer, 'must have an authority key identifier, because the precertificate has one');
  }
  const changes = { without: POISON, issuer: signer.issuerDER, authorityKeyIdentifier };
  return precertificateEntry(sha256(ca.spki), rewriteTBS(precertificate, changes));
}

/** The entry for the first of a chain, as it is submitted to a log. */
export function signedEntry([leaf, second, third]: ParsedChain): Buffer {
  if (!isPrecertificate(leaf)) return certificateEntry(leaf.der);
  const issuer = issuerOf(leaf, second);
  if (isPrecertificateSigner(issuer)) return delegatedEntry(leaf, issuer, issuerOf(issuer, third));
  return precertificateEntry(sha256(issuer.spki), rewriteTBS(leaf, { without: POISON }));
}

/** The entry of the precertificate that went before a certificate with embedded SCTs. */
export function announcedEntry([leaf, issuer]: ParsedChain): Buffer {
  return precertificateEntry(sha256(issuerOf(leaf, issuer).spki), rewriteTBS(leaf, { without: SCT_LIST }));
}
