// Writes CRLite filters and manifests. It follows the format bit by bit, with none of the reader's short cuts.
import { createHash, createPublicKey, randomBytes } from 'node:crypto';
import type { Issued } from './certificate.js';
import { element, integer } from './der.js';
import type { Extension } from './extensions.js';

export interface Log {
  readonly id: Buffer;
  /** The first and the last millisecond that the filter covers. */
  readonly from: number;
  readonly to: number;
}

export interface Enrolled {
  readonly issuer: Issued;
  readonly revoked?: readonly Issued[];
  readonly good?: readonly Issued[];
  /** The set holds the good ones instead. */
  readonly inverted?: boolean;
  /** Listed as no members of the set, whatever the columns say. */
  readonly exceptions?: readonly Issued[];
}

export interface FilterOptions {
  /** Default 4. */
  readonly layout?: 3 | 4;
  readonly logs: readonly Log[];
  readonly issuers: readonly Enrolled[];
  /** More issuers, and random bytes in the columns for them. */
  readonly ballast?: { readonly issuers: number; readonly bytes: number };
}

const RANK = 9;
const M = 320;
/** An equation begins at any of M bits, and is 256 long. */
const WORDS_AN_ISSUER = (M + 256) / 64;

const sha256 = (...parts: Uint8Array[]): Buffer => createHash('sha256').update(Buffer.concat(parts)).digest();
const littleEndian = (bytes: Uint8Array): bigint => BigInt(`0x${Buffer.from(bytes).reverse().toString('hex')}`);
const serialOf = ({ serial }: Issued): Buffer => integer(serial).subarray(2);
const keyHashOf = ({ privateKey }: Issued): Buffer =>
  sha256(createPublicKey(privateKey).export({ type: 'spki', format: 'der' }));
const parity = (bits: bigint): number => bits.toString(2).replaceAll('0', '').length % 2;

function bigEndian(width: number, value: number): Buffer {
  return Buffer.from(value.toString(16).padStart(2 * width, '0'), 'hex');
}

/** The extension with a leaf's SCTs. Their signatures are empty, since CRLite does not read them. */
export function embeddedSCTs(...scts: { log: Buffer; time: number; version?: number }[]): Extension {
  const sized = (bytes: Buffer): Buffer => Buffer.concat([bigEndian(2, bytes.length), bytes]);
  const items = scts.map(({ log, time, version = 0 }) =>
    sized(Buffer.concat([Buffer.of(version), log, bigEndian(8, time), Buffer.of(0, 0, 4, 3, 0, 0)])),
  );
  return { oid: '1.3.6.1.4.1.11129.2.4.2', value: element(0x04, sized(Buffer.concat(items))) };
}

function equationOf(issuer: Issued, leaf: Issued): bigint {
  const hash = sha256(keyHashOf(issuer), serialOf(leaf));
  return (littleEndian(hash) | 1n) << (littleEndian(hash.subarray(24)) % BigInt(M));
}

/** Random bits, but for giving each equation its parity: Gaussian elimination. Little-endian. */
function solve(equations: readonly (readonly [bits: bigint, parity: number])[]): Buffer {
  const rows: { bits: bigint; wanted: number; pivot: bigint }[] = [];
  for (let [bits, wanted] of equations) {
    for (const row of rows) if (bits & row.pivot) [bits, wanted] = [bits ^ row.bits, wanted ^ row.wanted];
    if (bits === 0n) throw new Error('Too many leaves for one issuer, or one leaf twice');
    rows.push({ bits, wanted, pivot: bits & -bits });
  }
  let column = littleEndian(randomBytes(8 * WORDS_AN_ISSUER));
  for (const { bits, wanted, pivot } of rows.reverse()) if (parity(column & bits) !== wanted) column ^= pivot;
  return Buffer.from(column.toString(16).padStart(16 * WORDS_AN_ISSUER, '0'), 'hex').reverse();
}

/** An issuer's part of each column, the exact one last. */
function columnsOf({ issuer, revoked = [], good = [], inverted }: Enrolled): Buffer[] {
  const members = (inverted ? good : revoked).map((leaf) => [equationOf(issuer, leaf), 0] as const);
  const others = (inverted ? revoked : good).map((leaf) => [equationOf(issuer, leaf), 1] as const);
  return [...Array.from({ length: RANK }, () => solve(members)), solve([...members, ...others])];
}

export function createFilter({ layout = 4, logs, issuers, ballast = { issuers: 0, bytes: 0 } }: FilterOptions): Buffer {
  const number = (width: number, value: number): Buffer =>
    layout === 4 ? bigEndian(width, value) : bigEndian(8, value).reverse();
  const entry = (
    hash: Buffer,
    m: number,
    offset: number,
    inverted = false,
    exceptions: readonly Issued[] = [],
  ): Buffer[] => [
    ...(layout === 4
      ? [hash, number(4, m), number(1, RANK), number(4, offset), number(4, M)]
      : [number(8, 32), hash, number(4, m), number(4, M), number(1, RANK), number(4, offset)]),
    number(4, offset),
    Buffer.of(Number(inverted)),
    number(2, exceptions.length),
    ...exceptions.map(serialOf).flatMap((serial) => [number(1, serial.length), serial]),
  ];
  const parts = issuers.map(columnsOf);
  const columns = Array.from({ length: RANK + 1 }, (_, index) => {
    const extra = randomBytes(8 * Math.floor(ballast.bytes / 8 / (RANK + 1)));
    const words = Buffer.concat([...parts.flatMap((part) => part[index] ?? []), extra]);
    return [number(4, words.length / 8), layout === 4 ? words.swap64() : words];
  });
  return Buffer.concat([
    Buffer.of(layout, 0),
    number(2, logs.length),
    ...logs.flatMap(({ id, from, to }) => [id, number(8, from), number(8, to)]),
    number(4, issuers.length + ballast.issuers),
    ...issuers.flatMap(({ issuer, revoked, good, inverted, exceptions }, index) =>
      entry(
        keyHashOf(issuer),
        (inverted ? good : revoked)?.length ? M : 0,
        index * WORDS_AN_ISSUER * 64,
        inverted,
        exceptions,
      ),
    ),
    ...Array.from({ length: ballast.issuers }, () =>
      entry(randomBytes(32), M, issuers.length * WORDS_AN_ISSUER * 64),
    ).flat(),
    number(1, RANK),
    ...columns.flat(),
  ]);
}

/** upki's manifest.json for these files. */
export function createManifest(files: Readonly<Record<string, Uint8Array>>, generatedAt: Date = new Date()): string {
  return JSON.stringify({
    generated_at: Math.floor(generatedAt.getTime() / 1000),
    comment: '',
    files: Object.entries(files).map(([filename, bytes]) => ({
      filename,
      size: bytes.length,
      hash: sha256(bytes).toString('hex'),
    })),
  });
}
