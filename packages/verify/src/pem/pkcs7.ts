// The certificates and CRLs of a .p7b or .p7c file. A signature, if there is one, plays no part.
import type { BerReader } from '../der/ber.js';
import { DerReader } from '../der/reader.js';
import { constructed, Tag } from '../der/tags.js';
import { VerifyError } from '../errors.js';

const SIGNED_DATA = '1.2.840.113549.1.7.2';

export interface SignedData {
  /** Each is a SEQUENCE, or else one of the obsolete kinds that have a tag of their own. */
  readonly certificates: readonly Buffer[];
  readonly crls: readonly Buffer[];
}

/** RFC 5652 §3 and §5.1. */
export function readSignedData(file: BerReader): SignedData {
  return file.sequence((contentInfo) => {
    const type = contentInfo.oid();
    if (type === SIGNED_DATA) return contentInfo.explicit((content) => content.sequence(readFields));
    throw new VerifyError('ERR_NO_PEM_DATA', `it is PKCS#7 of the type ${type}, and only signed data has certificates`);
  });
}

function readFields(fields: BerReader): SignedData {
  const list = (tag: number): Buffer[] => (fields.nextTag === tag ? fields.list(tag, (items) => items.raw()) : []);
  // The version, the digest algorithms and the content.
  fields.integer();
  fields.raw();
  fields.raw();
  const [certificates, crls] = [list(constructed(0)), list(constructed(1))];
  if (fields.nextTag === Tag.set) fields.raw();
  return { certificates, crls };
}

interface Link {
  readonly der: Buffer;
  readonly issuer: string;
  readonly subject: string;
}

function linkOf(der: Buffer): Link {
  const fields = DerReader.of(der).read();
  fields.optional(constructed(0));
  const [, , issuer = '', , subject = ''] = Array.from({ length: 5 }, () => fields.read().content().toString('latin1'));
  return { der, issuer, subject };
}

/**
 * PKCS#7 holds a set, which writers order as they like. If only one certificate can be the leaf, it comes first,
 * and each issuer in turn after it.
 */
export function inChainOrder(certificates: readonly Buffer[]): readonly Buffer[] {
  const links = certificates.map(linkOf);
  const issued = links.filter(({ issuer, subject }) => issuer !== subject);
  const issuers = new Set(issued.map(({ issuer }) => issuer));
  const leaves = issued.filter(({ subject }) => !issuers.has(subject));
  if (leaves.length !== 1) return certificates;

  const bySubject = new Map(links.map((link) => [link.subject, link]));
  const chain = new Set(leaves);
  // A Set goes on to what is added while it is walked, and adds nothing twice.
  for (const link of chain) chain.add(bySubject.get(link.issuer) ?? link);
  return Array.from(new Set([...chain, ...links]), ({ der }) => der);
}
