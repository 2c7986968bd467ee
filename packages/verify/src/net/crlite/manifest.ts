// manifest.json, as rustls's upki has it on its mirror and in its cache. It may come from a stranger.
import { createHash } from 'node:crypto';
import { decodeText } from '../../pem/text.js';
import { quote } from '../../x509/printable.js';

export const MANIFEST = 'manifest.json';

// For scale: a real manifest has 5 KB, and lists about 40 files of 12 MB in all.
export const MAX_MANIFEST_BYTES: number = 1024 * 1024;
const MAX_FILES = 1000;
const MAX_TOTAL_MIB = 256;
export const MAX_TOTAL_BYTES: number = MAX_TOTAL_MIB * 2 ** 20;

const DAY = 86_400_000;
/** As in Firefox. */
const LIFETIME = 10 * DAY;

export interface Listed {
  readonly filename: string;
  readonly size: number;
  /** SHA-256, in lower-case hex. */
  readonly hash: string;
}

export interface Manifest {
  readonly generatedAt: Date;
  readonly files: readonly Listed[];
}

/** Throws an error whose message is a clause that says what is wrong. */
export function parseManifest(bytes: Uint8Array): Manifest {
  // Older manifests say `filters`.
  const { generated_at: seconds, filters, files: list = filters } = fieldsOf(parseJSON(bytes));
  const generatedAt = new Date(typeof seconds === 'number' && seconds >= 0 ? seconds * 1000 : Number.NaN);
  if (Number.isNaN(generatedAt.getTime())) throw new Error(`${MANIFEST} has no time in "generated_at"`);
  if (!Array.isArray(list) || list.length === 0) throw new Error(`${MANIFEST} lists no files`);
  if (list.length > MAX_FILES) throw new Error(`${MANIFEST} lists more than ${MAX_FILES} files`);

  const files = list.map(readListed);
  // Some file systems know no case.
  if (new Set(files.map(({ filename }) => filename.toLowerCase())).size < files.length) {
    throw new Error(`${MANIFEST} lists a name twice`);
  }
  if (totalSize(files) > MAX_TOTAL_BYTES) throw new Error(`${MANIFEST} lists more than ${MAX_TOTAL_MIB} MiB`);
  return { generatedAt, files };
}

export function encodeManifest({ generatedAt, files }: Manifest): Buffer {
  return Buffer.from(JSON.stringify({ generated_at: generatedAt.getTime() / 1000, comment: '', files }));
}

/** Whether a file of this name is some other program's, such as a web application's. */
export function isForeignManifest(bytes: Uint8Array): boolean {
  try {
    const keys = Object.keys(fieldsOf(parseJSON(bytes)));
    return keys.length > 0 && !keys.some((key) => ['generated_at', 'files', 'filters'].includes(key));
  } catch {
    return false;
  }
}

export function totalSize(files: readonly Listed[]): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}

export function matches({ size, hash }: Listed, bytes: Uint8Array): boolean {
  return bytes.length === size && createHash('sha256').update(bytes).digest('hex') === hash;
}

/** A date that is still to come would never grow old. A day allows for a wrong time zone. */
export function isFromTheFuture(generatedAt: Date): boolean {
  return generatedAt.getTime() > Date.now() + DAY;
}

export function isStale(generatedAt: Date): boolean {
  return generatedAt.getTime() + LIFETIME < Date.now() || isFromTheFuture(generatedAt);
}

function parseJSON(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(decodeText(bytes));
  } catch {
    throw new Error(`${MANIFEST} is not JSON`);
  }
}

function fieldsOf(value: unknown): Record<string, unknown> {
  return typeof value === 'object' ? { ...value } : {};
}

function readListed(item: unknown): Listed {
  const { filename, size, hash } = fieldsOf(item);
  if (typeof filename !== 'string') throw new Error(`${MANIFEST} lists a file without a name`);
  const fault = (problem: string): Error => new Error(`${MANIFEST} lists ${quote(filename)}, which ${problem}`);
  if (!isPlainName(filename)) throw fault('is not a plain file name');
  if (typeof size !== 'number' || !Number.isInteger(size) || size < 0) throw fault('has no size');
  if (typeof hash !== 'string' || !/^[0-9a-f]{64}$/i.test(hash)) throw fault('has no SHA-256');
  return { filename, size, hash: hash.toLowerCase() };
}

/** On any system, it names a file in the folder, and not one of those that an update makes, which begin with a dot. */
function isPlainName(name: string): boolean {
  const isDevice = /^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)/i.test(name);
  return (
    /^[ -~]{1,200}$/.test(name) &&
    !/[/\\:*?"<>|~]|^\.|\.\.|[. ]$/.test(name) &&
    !isDevice &&
    name.toLowerCase() !== MANIFEST
  );
}
