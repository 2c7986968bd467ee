// Where PGlite needs help to serve as a log's database.
import { PGlite, type QueryOptions, types } from '@electric-sql/pglite';

const BYTEA_ARRAY = 1001;

/** PostgreSQL's binary form of an array: one dimension from 1, no nulls, and each element after its length. */
function encodeByteaArray(elements: readonly Buffer[]): Buffer {
  const header = [1, 0, types.BYTEA, elements.length, 1];
  const bytes = Buffer.alloc(elements.reduce((sum, { length }) => sum + 4 + length, 4 * header.length));
  let offset = 0;
  for (const field of header) offset = bytes.writeInt32BE(field, offset);
  for (const element of elements) {
    offset = bytes.writeInt32BE(element.length, offset);
    offset += element.copy(bytes, offset);
  }
  return bytes;
}

// PGlite's own conversions go through hex a byte at a time. It sends bytes as a binary parameter,
// though its types speak only of strings.
export const CONVERSIONS = {
  parsers: { [types.BYTEA]: (text: string) => Buffer.from(text.slice(2), 'hex') },
  serializers: { [types.BYTEA]: (bytes: Buffer) => bytes, [BYTEA_ARRAY]: encodeByteaArray },
} as unknown as QueryOptions;

export interface Engine extends PGlite {
  /** Why it has stopped, if it has. */
  readonly death: Error | undefined;
}

/**
 * PGlite does not notice when the PostgreSQL inside it dies, as on a full disk, and then spins for
 * ever on the next message. This one fails instead, with the cause.
 */
export async function startEngine(dataDir?: string): Promise<Engine> {
  let death: Error | undefined;

  function onStderr(line: string): boolean {
    const cause = /\] (?:PANIC|FATAL): +(.*)/.exec(line)?.[1];
    if (cause !== undefined) death ??= new Error(`PGlite has stopped (${cause}). It starts again once it can write.`);
    return false;
  }

  class Watched extends PGlite {
    get death(): Error | undefined {
      return death;
    }

    override execProtocolRawSync(message: Uint8Array): Uint8Array {
      if (death !== undefined) throw death;
      return super.execProtocolRawSync(message);
    }
  }

  const engine = new Watched({ dataDir, onStderr });
  await engine.waitReady.catch((error) => Promise.reject(death ?? error));
  return engine;
}
