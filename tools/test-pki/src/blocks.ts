import { createHash, createPublicKey } from 'node:crypto';
import type { Issued } from './certificate.js';
import { integer } from './der.js';

/** A block in the form of OneCRL's records of issuer and serial number. */
export function serialBlock({ issuer, serial }: Issued): {
  kind: 'issuer-serial';
  issuer: string;
  serialNumber: string;
} {
  return {
    kind: 'issuer-serial',
    issuer: issuer.toString('base64'),
    serialNumber: integer(serial).toString('base64', 2),
  };
}

/** A block in the form of OneCRL's records of subject and key. */
export function keyBlock({ subject, privateKey }: Issued): {
  kind: 'subject-key';
  subject: string;
  publicKeySha256: string;
} {
  const spki = createPublicKey(privateKey).export({ type: 'spki', format: 'der' });
  const publicKeySha256 = createHash('sha256').update(spki).digest('base64');
  return { kind: 'subject-key', subject: subject.toString('base64'), publicKeySha256 };
}
