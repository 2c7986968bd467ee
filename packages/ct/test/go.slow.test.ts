import { execFileSync } from 'node:child_process';
import { createPublicKey } from 'node:crypto';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { generateKey, repositoryRoot } from '@x/test-pki';
import { run } from '@x/test-pki/run';
import { cleanUp, folderWith, PACKAGE, serve } from './support/command.js';
import { announce, issuer, newLeaf, precertificateSigner, root } from './support/pki.js';

const client = join(folderWith(), 'client');
afterAll(cleanUp);

beforeAll(() => {
  const offline = { GO111MODULE: 'off', GOPATH: '/usr/share/gocode', GOFLAGS: '', CGO_ENABLED: '0' };
  const env = { ...process.env, ...offline, GOCACHE: join(repositoryRoot, '.cache/go') };
  execFileSync('go', ['build', '-o', client, join(PACKAGE, 'test/support/client.go')], { env });
});

const signer = precertificateSigner(issuer);
const chain = (Precertificate, ...certificates) => ({
  Precertificate,
  Certificates: certificates.map(({ der }) => der.toString('base64')),
});
const KINDS = [
  () => chain(false, newLeaf(), issuer),
  () => chain(true, announce().precertificate, issuer, root),
  () => chain(true, announce(issuer, signer).precertificate, signer, issuer),
];

async function check(key, trustedKey = key) {
  const folder = folderWith({ 'roots.pem': root.pem, 'key.pem': key.export({ type: 'pkcs8', format: 'pem' }) });
  const { url } = await serve(folder, '--roots', 'roots.pem', '--key', 'key.pem', '--max-entries', '8');
  const PublicKey = createPublicKey(trustedKey).export({ type: 'spki', format: 'pem' });
  const Chains = Array.from({ length: 21 }, (_, index) => KINDS[index % KINDS.length]());
  return run(client, [], { input: JSON.stringify({ URL: url, PublicKey, Chains }) });
}

test.each(['P-256', 'rsa-2048'])(
  "Go's client accepts the heads, SCTs, entries and proofs of a %s log",
  async (type) => {
    expect(await check(generateKey(type))).toEqual({
      status: 0,
      stdout: '22 heads, 21 entries, 231 inclusions, 231 consistencies\n',
      stderr: '',
    });
  },
);

test("Go's client refuses them under another key", async () => {
  const { status, stderr } = await check(generateKey('P-256'), generateKey('P-256'));
  expect([status, stderr]).toEqual([1, expect.stringContaining('tree head signature')]);
});
