// Firefox's dump of OneCRL. security/manager/ssl/RemoteSecuritySettings.sys.mjs is how Firefox reads it.
import { z } from 'zod';
import { messageOf, UpdaterError } from '../errors.js';
import { decodeText } from '../files.js';
import { type Block, keyHashSchema, nameSchema, serialNumberSchema } from './block.js';

export interface DumpRecord {
  readonly block: Block;
  /** The number of Mozilla's bug, which says why. */
  readonly bug?: number;
}

export interface Dump {
  readonly lastModified: string;
  readonly records: readonly DumpRecord[];
}

/** Firefox reads none of these, not even `enabled`. Any other field might change what a record means. */
const BOOKKEEPING = {
  id: z.unknown().optional(),
  schema: z.unknown().optional(),
  last_modified: z.unknown().optional(),
  enabled: z.unknown().optional(),
  details: z.object({ bug: z.string() }).optional().catch(undefined),
};

const bySerialNumber = z.strictObject({ ...BOOKKEEPING, issuerName: nameSchema, serialNumber: serialNumberSchema });
const byKey = z.strictObject({ ...BOOKKEEPING, subject: nameSchema, pubKeyHash: keyHashSchema });

const dumpSchema = z.object({
  data: z.array(z.looseObject({})).min(1, 'expected at least one record'),
  timestamp: z.int().positive().max(Date.UTC(9999, 0)),
});

function readRecord(record: object): DumpRecord {
  const fields = 'subject' in record || 'pubKeyHash' in record ? byKey.parse(record) : bySerialNumber.parse(record);
  const block: Block =
    'subject' in fields
      ? { kind: 'subject-key', subject: fields.subject, publicKeySha256: fields.pubKeyHash }
      : { kind: 'issuer-serial', issuer: fields.issuerName, serialNumber: fields.serialNumber };
  const bug = /^https:\/\/bugzilla\.mozilla\.org\/show_bug\.cgi\?id=(\d{1,9})\b/.exec(fields.details?.bug ?? '')?.[1];
  return bug === undefined ? { block } : { block, bug: Number(bug) };
}

/** `name` is for messages. */
export function parseDump(bytes: Uint8Array, name: string): Dump {
  const reading = <T>(problem: string, read: () => T): T => {
    try {
      return read();
    } catch (cause) {
      const reason = cause instanceof z.ZodError ? z.prettifyError(cause) : messageOf(cause);
      throw new UpdaterError('ERR_BAD_ONECRL', `${problem}\n${reason.slice(0, 1000)}`, { cause });
    }
  };
  const { data, timestamp } = reading(`${name} is not a whole dump of OneCRL.`, () =>
    dumpSchema.parse(JSON.parse(decodeText(bytes))),
  );
  const records = data.map((record, index) =>
    reading(`Record ${index + 1} of ${name} has an unknown form.`, () => readRecord(record)),
  );
  return { lastModified: new Date(timestamp).toISOString(), records };
}
