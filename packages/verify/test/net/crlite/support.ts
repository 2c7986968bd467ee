import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from '@jest/globals';
import { createLeaf, createRoot } from '@x/test-pki';
import { createFilter, createManifest, embeddedSCTs } from '@x/test-pki/crlite';
import { serveFiles } from '@x/test-pki/servers';

export const ca = createRoot();
const log = { id: Buffer.alloc(32, 7), from: 0, to: 9 };
export const leaves = [1, 2, 3].map(() => createLeaf(ca, { extensions: [embeddedSCTs({ log: log.id, time: 1 })] }));

/** A filter that revokes the leaves of these indexes. */
export function revoking(...indexes) {
  const [revoked, good] = [true, false].map((is) => leaves.filter((_, index) => indexes.includes(index) === is));
  return createFilter({ logs: [log], issuers: [{ issuer: ca, revoked, good }] });
}

/** The first letter of each leaf's status, such as 'rgg'. */
export const answers = (crlite) => crlite && leaves.map(({ der }) => crlite.status(der, ca.der)[0]).join('');

const scratch = mkdtempSync(join(tmpdir(), 'x-crlite-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** One that does not exist yet, alone in its parent. */
export const newFolder = () => join(mkdtempSync(join(scratch, 'cache-')), 'revocation');

export function saveCache(files, date?, dir = newFolder()) {
  mkdirSync(dir, { recursive: true });
  for (const [name, bytes] of Object.entries({ ...files, 'manifest.json': createManifest(files, date) })) {
    writeFileSync(join(dir, name), bytes);
  }
  return dir;
}

export const contentsOf = (dir) =>
  Object.fromEntries(readdirSync(dir).map((name) => [name, readFileSync(join(dir, name), 'hex')]));

export async function serveMirror(files, { date = undefined, secure = undefined } = {}) {
  const server = await serveFiles(secure);
  function publish(files, date?) {
    for (const [name, bytes] of Object.entries({ ...files, 'manifest.json': createManifest(files, date) })) {
      server.files[`/mirror/${encodeURIComponent(name)}`] = bytes;
    }
  }
  publish(files, date);
  return { ...server, publish, url: server.url('/mirror/') };
}
