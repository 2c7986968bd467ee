import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { afterEach, expect, test } from '@jest/globals';
import { createLeaf, daysFromNow, hasCommand } from '@x/test-pki';
import { createFilter, createManifest, embeddedSCTs } from '@x/test-pki/crlite';
import { run } from '@x/test-pki/run';
import { closeServers, identity, serveFiles, serveProxy, serveSite } from '@x/test-pki/servers';
import { scratchFolder } from '../tls/support/folder.js';
import { intermediate, root } from '../tls/support/pki.js';
import { main, reportOf, xVerify } from './command.js';

afterEach(closeServers);

const { folder, save } = scratchFolder();
const log = { id: randomBytes(32), from: 0, to: 2000 };
const [good, revoked] = [0, 1].map(() =>
  createLeaf(intermediate, { extensions: [embeddedSCTs({ log: log.id, time: 1000 })] }),
);
const filter = createFilter({ logs: [log], issuers: [{ issuer: intermediate, good: [good], revoked: [revoked] }] });
const trusting = { NODE_EXTRA_CA_CERTS: save('root.pem', root.pem) };
const goodFile = save('good.pem', good.pem + intermediate.pem);

async function serveMirror(generatedAt?: Date) {
  const mirror = await serveFiles();
  mirror.files['/manifest.json'] = createManifest({ 'a.filter': filter }, generatedAt);
  mirror.files['/a.filter'] = filter;
  return mirror;
}

test('says that there is no cache, and after an update through a proxy, what the cache answers', async () => {
  const env = { ...trusting, XDG_CACHE_HOME: `${folder}/home` };
  const [mirror, proxy, site] = [
    await serveMirror(),
    await serveProxy(),
    await serveSite(identity(revoked, intermediate)),
  ];
  const before = await xVerify([site.url], '', { env });
  expect([before.status, before.stdout]).toEqual([
    0,
    expect.stringContaining('CRLite: unchecked (no cache; "x-verify update"'),
  ]);

  const updated = await xVerify(['update', '--url', mirror.url('/'), '--proxy', proxy.url], '', { env });
  expect(updated).toEqual({ status: 0, stdout: expect.stringContaining('is updated'), stderr: '' });
  expect(proxy.targets).toContain(`127.0.0.1:${mirror.port}`);
  expect(await reportOf([goodFile], env)).toMatchObject({ status: 0, crlite: { status: 'good' } });
  expect(await reportOf([site.url], env)).toMatchObject({
    status: 1,
    crlite: { status: 'revoked' },
    error: { code: 'ERR_REVOKED' },
    node: { trusted: true },
  });
});

test('a stale mirror fails the update, and its cache is not used', async () => {
  const dir = ['--dir', `${folder}/stale`];
  const updated = await xVerify(['update', '--url', (await serveMirror(daysFromNow(-11))).url('/'), ...dir]);
  expect(updated).toMatchObject({ status: 1, stderr: expect.stringContaining('mirror itself is stale') });
  const report = await reportOf([save('revoked.pem', revoked.pem + intermediate.pem), ...dir], trusting);
  expect(report).toMatchObject({
    status: 0,
    crlite: { status: 'unchecked', detail: expect.stringContaining('is stale') },
  });
});

(hasCommand('script', 'progress') ? test : test.skip)(
  'shows progress on a terminal, and names a damaged cache',
  async () => {
    const env = { NODE: process.execPath, MAIN: main, DIR: `${folder}/chosen`, URL: (await serveMirror()).url('/') };
    const onTerminal = (args: string) =>
      run('script', ['-qec', `"$NODE" "$MAIN" ${args} --dir "$DIR"`, '/dev/null'], { env, cwd: folder });
    expect((await onTerminal('update --url "$URL"')).stdout).toMatch(/\rDownloaded [\d.]+ of [\d.]+ MB.*is updated/s);

    writeFileSync(`${env.DIR}/a.filter`, 'altered');
    const { stdout } = await onTerminal('good.pem good.pem --roots root.pem');
    expect(stdout).toMatch(/\rChecked 2 of 2.*CRLite: .*cannot be used.*TARGET/s);
  },
);
