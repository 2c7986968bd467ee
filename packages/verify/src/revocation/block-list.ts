import { createHash } from 'node:crypto';
import { type Block, unknownKind } from './block.js';
import { locateIdentity } from './identity.js';

/** From the base64 of one field of a block to the other field of each block that has it. */
type Index = Map<string, string[]>;

interface Indexes {
  readonly issuersBySerial: Index;
  readonly keysBySubject: Index;
  /** In base64. Few subjects are blocked, so the length alone clears most certificates. */
  readonly subjectLengths: ReadonlySet<number>;
}

/** Blocks, for look-up. Bytes are compared exactly, as in Firefox. */
export class BlockList {
  readonly blocks: readonly Block[];
  #indexes: Indexes | undefined;

  /** Keeps `blocks`, which must be as `copyBlock` or `@x/onecrl` gives them: frozen, and in canonical base64. */
  constructor(blocks: readonly Block[]) {
    this.blocks = blocks;
  }

  /** Throws ERR_MALFORMED_DER if the certificate's fields cannot be found. */
  has(der: Buffer): boolean {
    if (this.blocks.length === 0) return false;
    this.#indexes ??= indexesOf(this.blocks);
    const { serial, issuer, subject, spki } = locateIdentity(der);

    const issuers = this.#indexes.issuersBySerial.get(der.toString('base64', serial.content, serial.end));
    if (issuers?.includes(der.toString('base64', issuer.header, issuer.end))) return true;

    if (!this.#indexes.subjectLengths.has(4 * Math.ceil((subject.end - subject.header) / 3))) return false;
    const keys = this.#indexes.keysBySubject.get(der.toString('base64', subject.header, subject.end));
    if (keys === undefined) return false;
    return keys.includes(createHash('sha256').update(der.subarray(spki.header, spki.end)).digest('base64'));
  }
}

/** The block that stands for one certificate. Its fingerprint would not do: anyone can rewrite an ECDSA signature. */
export function blockOf(der: Buffer): Block {
  const { issuer, serial } = locateIdentity(der);
  return Object.freeze({
    kind: 'issuer-serial',
    issuer: der.toString('base64', issuer.header, issuer.end),
    serialNumber: der.toString('base64', serial.content, serial.end),
  });
}

/** Decodes nothing, since a process pays for this before its first connection. */
function indexesOf(blocks: readonly Block[]): Indexes {
  const issuersBySerial: Index = new Map();
  const keysBySubject: Index = new Map();
  for (const block of blocks) {
    if (block.kind === 'issuer-serial') add(issuersBySerial, block.serialNumber, block.issuer);
    else if (block.kind === 'subject-key') add(keysBySubject, block.subject, block.publicKeySha256);
    else throw unknownKind(block);
  }
  const subjectLengths = new Set(Array.from(keysBySubject.keys(), ({ length }) => length));
  return { issuersBySerial, keysBySubject, subjectLengths };
}

function add(index: Index, key: string, other: string): void {
  const others = index.get(key);
  if (others === undefined) index.set(key, [other]);
  else others.push(other);
}
