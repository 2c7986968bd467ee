import { X509Certificate } from 'node:crypto';
import { type Certificate, fieldsOf } from '../x509/certificate.js';
import { type Description, show } from './node-internals.js';
import type { PresentedOnWire } from './presented.js';

/** Roots and intermediates come again and again. */
const descriptions = new WeakMap<Buffer, Description>();

function describe(der: Buffer): Description {
  let description = descriptions.get(der);
  if (description === undefined) {
    const certificate = new X509Certificate(der);
    const { infoAccess } = certificate;
    description = { ...certificate.toLegacyObject(), ...(infoAccess === undefined ? {} : { infoAccess }) };
    descriptions.set(der, description);
  }
  return description;
}

/** Makes `getPeerCertificate(true)` lead up to the root, as it does in Node, so that a pin on any link finds it. */
export function showVerifiedChain({ handle, shown }: PresentedOnWire, chain: readonly Certificate[]): void {
  const links = chain.map((certificate) => {
    const { der } = fieldsOf(certificate);
    return shown.links.find(({ raw }) => raw.equals(der)) ?? describe(der);
  });
  show(handle, { links, isClosed: chain.at(-1)?.isSelfIssued === true });
}
