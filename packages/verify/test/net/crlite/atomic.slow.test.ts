// Real processes, killed and raced.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as yieldTurn } from 'node:timers/promises';
import { daysFromNow } from '@x/test-pki';
import { run } from '@x/test-pki/run';
import { closeServers } from '@x/test-pki/servers';
import { openCRLite, updateCRLite } from '@x/verify/revocation';
import { readCache } from '../../../src/net/crlite/read.js';
import { packageFolder } from '../../tls/support/child.js';
import { answers, revoking, saveCache, serveMirror } from './support.js';

/** Updates `times` times, and sends itself SIGKILL at its `fatal`th change to the disk; in a write, half way through. */
const UPDATER = `
  const fs = require('node:fs');
  const { fatal, times = 1, ...options } = JSON.parse(process.argv[1]);
  let changes = 0;
  for (const name of ['mkdirSync', 'writeFileSync', 'renameSync', 'rmSync']) {
    const original = fs[name];
    fs[name] = (path, ...rest) => {
      if (++changes !== fatal) return original(path, ...rest);
      if (name === 'writeFileSync') original(path, rest[0].slice(0, rest[0].length >> 1));
      process.kill(process.pid, 'SIGKILL');
    };
  }
  (async () => { for (let n = 0; n < times; n++) await require('@x/verify/revocation').updateCRLite(options); })();`;
const inChild = (options) =>
  run(process.execPath, ['--input-type=commonjs', '--eval', UPDATER, JSON.stringify(options)], { cwd: packageFolder });

/** As any reader of the format would judge it. */
function isWhole(dir) {
  const { files } = JSON.parse(readFileSync(join(dir, 'manifest.json'), 'utf8'));
  return files.every(
    ({ filename, hash }) =>
      createHash('sha256')
        .update(readFileSync(join(dir, filename)))
        .digest('hex') === hash,
  );
}

const old = { 'a.filter': revoking(0), 'b.delta': revoking() };
afterEach(closeServers);

test.each([
  ['new names', { 'c.filter': revoking(1), 'd.delta': revoking(2) }],
  ['the same names', { 'a.filter': revoking(1), 'b.delta': revoking(2) }],
])(
  'killed at any step of an update to %s, it leaves the old cache or the new, and the next run tidies up',
  async (_, next) => {
    const { url } = await serveMirror(next);
    const seen = [];
    for (let fatal = 1, status = null; status === null; fatal++) {
      const dir = saveCache(old, daysFromNow(-1));
      ({ status } = await inChild({ dir, url, fatal }));
      expect([fatal, isWhole(dir), status ?? 0]).toEqual([fatal, true, 0]);
      seen.push(answers(openCRLite({ dir })));
      for (let again = 0; again < 2; again++)
        await updateCRLite({ dir, url, proxy: '', signal: AbortSignal.timeout(10_000) });
      expect(readdirSync(dir).sort()).toEqual([...Object.keys(next), 'manifest.json']);
    }
    expect(seen.join(' ')).toMatch(/^(?:rgg ){8,}(?:grr ?){2,}$/);
  },
);

test('while four processes write different lists, a reader always finds a whole one', async () => {
  const date = daysFromNow(0);
  const lists = [
    { 'a.filter': revoking(0), 'b.delta': revoking(1) },
    { 'a.filter': revoking(1), 'b.delta': revoking(2) },
    { 'a.filter': revoking(2), 'c.delta': revoking(0) },
    { 'd.filter': revoking(0, 1), 'e.delta': revoking(2) },
  ];
  const dir = saveCache(lists[0], date);
  const mirrors = await Promise.all(lists.map((files) => serveMirror(files, { date })));
  let results;
  Promise.all(mirrors.map(({ url }) => inChild({ dir, url, times: 40 }))).then((all) => (results = all));
  const seen = new Set();
  for (; results === undefined; await yieldTurn()) {
    // Not openCRLite, whose answers could each come from a later list.
    const { crlite, error } = readCache(dir);
    seen.add(answers(crlite) ?? error.message);
  }
  expect(results.map(({ status, stderr }) => [status, stderr])).toEqual(Array(4).fill([0, '']));
  expect([...seen].sort()).toEqual(['grr', 'rgr', 'rrg', 'rrr']);
  expect([isWhole(dir), readdirSync(dir).filter((name) => name.startsWith('.'))]).toEqual([true, []]);
});
