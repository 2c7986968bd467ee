import { createHash } from 'node:crypto';
import { type Block, unknownKind } from './block.js';
import { locateIdentity } from './identity.js';

/** From the base64 of one field of a block to the other field of each block that has it. */
type Index = Map<string, string[]>;

/** As Node writes it: padded, and with no stray bits in the last character. */
const CANONICAL_BASE64 = /^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}[AEIMQUYcgkosw048]=|[A-Za-z0-9+/][AQgw]==)?$/;

/** Blocks, for look-up. Bytes are compared exactly, as in Firefox. */
export class BlockList {
  readonly blocks: readonly Block[];
  #indexes: { readonly issuersBySerial: Index; readonly keysBySubject: Index } | undefined;

  /** Keeps `blocks`, which nobody may change afterwards. */
  constructor(blocks: readonly Block[]) {
    this.blocks = blocks;
  }

  /** Throws ERR_MALFORMED_DER if the certificate's fields cannot be found. */
  has(der: Buffer): boolean {
    if (this.blocks.length === 0) return false;
    this.#indexes ??= indexesOf(this.blocks);
    const { serial, issuer, subject, spki } = locateIdentity(der);

    const issuers = this.#indexes.issuersBySerial.get(der.toString('base64', serial.content, serial.end));
    if (issuers && includes(issuers, der.subarray(issuer.header, issuer.end))) return true;

    const keys = this.#indexes.keysBySubject.get(der.toString('base64', subject.header, subject.end));
    if (keys === undefined) return false;
    return includes(keys, createHash('sha256').update(der.subarray(spki.header, spki.end)).digest());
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

/** Decodes next to nothing, since a process pays for this before its first connection. */
function indexesOf(blocks: readonly Block[]): { issuersBySerial: Index; keysBySubject: Index } {
  const issuersBySerial: Index = new Map();
  const keysBySubject: Index = new Map();
  for (const block of blocks) {
    if (block.kind === 'issuer-serial') add(issuersBySerial, block.serialNumber, block.issuer);
    else if (block.kind === 'subject-key') add(keysBySubject, block.subject, block.publicKeySha256);
    else throw unknownKind(block);
  }
  return { issuersBySerial, keysBySubject };
}

function add(index: Index, field: string, other: string): void {
  const key = CANONICAL_BASE64.test(field) ? field : Buffer.from(field, 'base64').toString('base64');
  const others = index.get(key);
  if (others === undefined) index.set(key, [other]);
  else others.push(other);
}

function includes(encoded: readonly string[], bytes: Buffer): boolean {
  return encoded.some((each) => bytes.equals(Buffer.from(each, 'base64')));
}
