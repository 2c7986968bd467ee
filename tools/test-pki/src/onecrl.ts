// Firefox's dump of OneCRL, with blocks of our own making.
import { serialBlock } from './blocks.js';
import type { Issued } from './certificate.js';

/** A certificate stands for the record of its issuer and serial number. Any other object is a record's fields. */
export function writeOneCRL(entries: readonly (Issued | Record<string, unknown>)[], modified: Date): string {
  const timestamp = modified.getTime();
  const data = entries.map((entry, index) => ({
    details: { bug: '', created: '', name: '', who: '', why: '' },
    enabled: false,
    id: `record-${index}`,
    last_modified: timestamp,
    schema: timestamp,
    ...(isIssued(entry) ? fieldsOf(entry) : entry),
  }));
  return JSON.stringify({ data, timestamp }, null, 2);
}

function isIssued(entry: object): entry is Issued {
  return 'der' in entry;
}

function fieldsOf(certificate: Issued): object {
  const { issuer, serialNumber } = serialBlock(certificate);
  return { issuerName: issuer, serialNumber };
}
