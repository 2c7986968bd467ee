// Replaces a cache so that after every single step, the manifest in place lists only files that are in place.
import { randomBytes } from 'node:crypto';
import { closeSync, existsSync, fsyncSync, openSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { quote } from '../../x509/printable.js';
import { readBounded } from './files.js';
import {
  encodeManifest,
  isForeignManifest,
  isFromTheFuture,
  type Listed,
  MANIFEST,
  MAX_MANIFEST_BYTES,
  MAX_TOTAL_BYTES,
  type Manifest,
} from './manifest.js';
import { readIfIntact, readManifest } from './read.js';

/** A whole cache in memory, checked. */
export interface Contents {
  readonly manifest: Manifest;
  /** The manifest as the mirror sent it. */
  readonly text: Uint8Array;
  readonly filters: ReadonlyMap<Listed, Uint8Array>;
}

export interface Written {
  /** Whether the cache has other filters than it had. */
  readonly changed: boolean;
  /** The one that is now in place. */
  readonly manifest: Manifest;
}

const FILTER_NAME = /\.(?:filter|delta)$/;
const PARTIAL_NAME = /^\.partial-[0-9a-f]+$/;

/** The caller holds the folder's lock. */
export function writeCache(dir: string, { manifest, text, filters }: Contents, renew: () => void): Written {
  const before = manifestInPlace(dir);
  if (before && supersedes(before, manifest, dir)) return { changed: false, manifest: before };
  const put = (name: string, bytes: Uint8Array): void => replaceFile(dir, name, bytes, renew);
  const commit = (bytes: Uint8Array): void => {
    flush(dir);
    put(MANIFEST, bytes);
    flush(dir);
  };

  const wanted = [...filters].filter(([file]) => readIfIntact(dir, file) === undefined);
  const oldNames = new Set(before?.files.map(({ filename }) => filename.toLowerCase()));
  for (const [{ filename }] of wanted) if (!oldNames.has(filename.toLowerCase())) checkNotForeign(dir, filename);
  const reused = new Map(wanted.filter(([{ filename }]) => oldNames.has(filename.toLowerCase())));
  for (const [file, bytes] of wanted) put(reused.has(file) ? standIn(file).filename : file.filename, bytes);
  if (reused.size > 0) {
    // A name has come again with other bytes. It is free only once a manifest is in place that does without it.
    commit(
      encodeManifest({ ...manifest, files: manifest.files.map((file) => (reused.has(file) ? standIn(file) : file)) }),
    );
    for (const [{ filename }, bytes] of reused) put(filename, bytes);
  }
  commit(text);

  // A reader may be half way through the files of the manifest before.
  const spared = new Set([...oldNames, ...manifest.files.map(({ filename }) => filename.toLowerCase())]);
  for (const entry of readdirSync(dir, { withFileTypes: true })) {
    if (!entry.isFile() || spared.has(entry.name.toLowerCase()) || !isDisposable(dir, entry.name)) continue;
    renew();
    rmSync(join(dir, entry.name), { force: true });
  }
  return { changed: wanted.length > 0 || hashesOf(before) !== hashesOf(manifest), manifest };
}

/** Undefined if it is missing or damaged. */
function manifestInPlace(dir: string): Manifest | undefined {
  const bytes = readBounded(join(dir, MANIFEST), MAX_MANIFEST_BYTES);
  if (bytes && isForeignManifest(bytes))
    throw new Error(`its ${MANIFEST} is another program's, so choose another folder`);
  try {
    return readManifest(dir);
  } catch {
    return undefined;
  }
}

/** The mirror chooses the names, and the operator may have chosen a folder that holds other things. */
function checkNotForeign(dir: string, name: string): void {
  if (FILTER_NAME.test(name) || !existsSync(join(dir, name))) return;
  throw new Error(`its ${quote(name)} is another program's, so choose another folder`);
}

/** What a killed update has left, or a filter. The name does not show that, but every layout begins with a small u16. */
function isDisposable(dir: string, name: string): boolean {
  if (!FILTER_NAME.test(name)) return PARTIAL_NAME.test(name);
  try {
    const [layout = 0, reserved] = readBounded(join(dir, name), MAX_TOTAL_BYTES) ?? [];
    return layout < 16 && reserved === 0;
  } catch {
    return false;
  }
}

/** A slower run, or a mirror that has fallen behind, must not take revocations back. */
function supersedes(stored: Manifest, offered: Manifest, dir: string): boolean {
  const isNewer = stored.generatedAt > offered.generatedAt && !isFromTheFuture(stored.generatedAt);
  return isNewer && stored.files.every((file) => readIfIntact(dir, file) !== undefined);
}

function standIn(file: Listed): Listed {
  return { ...file, filename: `${file.hash}.filter` };
}

function hashesOf(manifest: Manifest | undefined): string | undefined {
  return manifest?.files
    .map(({ hash }) => hash)
    .sort()
    .join();
}

function replaceFile(dir: string, name: string, bytes: Uint8Array, renew: () => void): void {
  const partial = join(dir, `.partial-${randomBytes(8).toString('hex')}`);
  try {
    writeFileSync(partial, bytes, { flag: 'wx', flush: true });
    renew();
    renameSync(partial, join(dir, name));
  } finally {
    rmSync(partial, { force: true });
  }
}

/** So that a loss of power keeps the renames in their order. Not every system can do this for a folder. */
function flush(dir: string): void {
  try {
    const descriptor = openSync(dir, 'r');
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  } catch {}
}
