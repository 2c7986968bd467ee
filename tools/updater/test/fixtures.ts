// Small repositories of our own making. No test reads or writes the committed snapshot.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, expect } from '@jest/globals';
import { parse } from '@x/nss';
import { createRoot, repositoryRoot } from '@x/test-pki';
import { serialBlock } from '@x/test-pki/blocks';
import { writeCertdata } from '@x/test-pki/certdata';
import { writeOneCRL } from '@x/test-pki/onecrl';
import { closeServers } from '@x/test-pki/servers';
import { BLOCKS_PATH, formatBlocks } from '../src/blocks/snapshot.js';
import { runCommand } from '../src/cli/commands.js';
import { applyEdits } from '../src/files.js';
import { stageClock } from '../src/rehearsal/clock.js';
import { isolatedEnvironment } from '../src/rehearsal/sandbox.js';
import { ROOTS } from '../src/roots/list.js';
import { formatSnapshot, SNAPSHOT_PATH } from '../src/roots/snapshot.js';
import { planUpdate } from '../src/update.js';

const folders = [];

afterEach(async () => {
  await closeServers();
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
});

export function temporaryFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'updater-test-')));
  return folders.at(-1);
}

export const entry = (label, options = {}) => ({ label, root: createRoot(options) });

/** Enough roots that two more can go without it being a mass removal. */
export const STEADY = Array.from({ length: 18 }, (_, index) => entry(`Steady ${index}`));

/** What the first snapshot of OneCRL blocks, and when it was made. */
export const BLOCKED = createRoot();
export const FIRST_DUMP = new Date('2026-01-01T00:00:00Z');

export const dumpFile = (entries, modified = new Date('2026-02-01T00:00:00Z')) =>
  write(temporaryFolder(), 'onecrl.json', writeOneCRL(entries, modified));

export const certdataOf = (entries) => writeCertdata([...STEADY, ...entries]);

export function write(folder, path, content) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  const isData = typeof content === 'string' || ArrayBuffer.isView(content);
  writeFileSync(join(folder, path), isData ? content : `${JSON.stringify(content, null, 2)}\n`);
  return join(folder, path);
}

export const read = (folder, path) => readFileSync(join(folder, path), 'utf8');
export const readAdvisory = (folder, version) => JSON.parse(read(folder, `advisories/x_roots-${version}.json`));
export const certdataFile = (content) => write(temporaryFolder(), 'certdata.txt', content);

export function editAdvisory(folder, version, edit) {
  const advisory = readAdvisory(folder, version);
  edit(advisory);
  write(folder, `advisories/x_roots-${version}.json`, advisory);
}

/** The text of every file, by path. */
export function contents(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(paths.sort().map((path) => [path, read(folder, path)]));
}

/** The real packages' dependencies on each other and the real changesets settings, at 1.0.0 and NSS 3.100. */
export function makeRepository(entries = []) {
  const folder = temporaryFolder();
  write(folder, 'package.json', { name: 'test', private: true });
  write(folder, 'pnpm-workspace.yaml', 'packages:\n  - packages/*\n');
  cpSync(join(repositoryRoot, '.changeset/config.json'), join(folder, '.changeset/config.json'));
  for (const each of ['nss', 'fallback', 'onecrl', 'verify', 'keystore', 'ct']) {
    const path = `packages/${each}/package.json`;
    const { name, dependencies, peerDependencies } = JSON.parse(read(repositoryRoot, path));
    write(folder, path, { name, version: '1.0.0', dependencies, peerDependencies });
  }
  const source = { nssVersion: '3.100', origin: 'A test' };
  write(folder, SNAPSHOT_PATH, formatSnapshot({ source, roots: parse(certdataOf(entries)) }));
  const first = { lastModified: FIRST_DUMP.toISOString(), origin: 'A test' };
  write(folder, BLOCKS_PATH, formatBlocks({ source: first, blocks: [serialBlock(BLOCKED)] }));
  return folder;
}

export function updateOptions(entries, options = {}) {
  return {
    from: pathToFileURL(certdataFile(certdataOf(entries))),
    nssVersion: '3.101',
    now: new Date(),
    ...options,
  };
}

export async function updateTo(repository, entries, options) {
  const update = await planUpdate(repository, ROOTS, updateOptions(entries, options));
  await applyEdits(repository, update.edits);
  return update;
}

export const cleanEnvironment = () => isolatedEnvironment(temporaryFolder());

/** Runs a command in this process, and gives what it printed. */
export async function updater(repository, args, env = {}, clock = stageClock()) {
  const lines = [];
  await runCommand(args, {
    repository,
    env: { ...cleanEnvironment(), ...env },
    clock,
    log: (line) => lines.push(line),
  });
  return lines.join('\n');
}

export const versionsOf = (repository) =>
  Object.fromEntries(
    readdirSync(join(repository, 'packages')).map((each) => [
      each,
      JSON.parse(read(repository, `packages/${each}/package.json`)).version,
    ]),
  );

export const failure = (code, message = /./) => ({ code, message: expect.stringMatching(message) });
