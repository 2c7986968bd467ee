import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setImmediate } from 'node:timers/promises';
import tls from 'node:tls';
import { afterEach, describe, expect, test } from '@jest/globals';
import { createLeaf, daysFromNow, ext, hasCommand } from '@x/test-pki';
import { createOCSPResponse } from '@x/test-pki/ocsp';
import { outputOf, run } from '@x/test-pki/run';
import { closeServers, identity, listen, serveFiles } from '@x/test-pki/servers';
import { verifiedPeer, verifyClients } from '@x/verify/tls';
import { evaluate } from './support/child.js';
import { request } from './support/clients.js';
import { scratchFolder } from './support/folder.js';
import { asRoot, distrustAfter, intermediate, leaf, root, roots } from './support/pki.js';

(hasCommand('openssl', 'TLS against OpenSSL') ? describe : describe.skip)('against OpenSSL', () => {
  const { folder, save } = scratchFolder();
  const openssl = (line: string) => outputOf('openssl', line.split(' '), { cwd: folder });
  const strict = createLeaf(intermediate, { extensions: [ext.mustStaple()] });
  const responder = createLeaf(intermediate, { key: 'rsa-2048', extensions: [ext.extendedKeyUsage('ocspSigning')] });
  const keep = (name: string, { pem, keyPEM }) => [save(`${name}.crt`, pem), save(`${name}.key`, keyPEM)];
  for (const [name, each] of Object.entries({ root, ca: intermediate, leaf, strict, responder })) keep(name, each);

  const stoppers: (() => Promise<unknown>)[] = [];
  afterEach(() => Promise.all([closeServers(), ...stoppers.splice(0).map((stop) => stop())]));

  async function serve(name: string, flags: string): Promise<string> {
    const args = `s_server -accept 127.0.0.1:0 -www -cert ${name}.crt -key ${name}.key ${flags}`;
    const child = spawn('openssl', args.split(' '), { cwd: folder, stdio: ['pipe', 'pipe', 'ignore'] });
    const closed = once(child, 'close');
    stoppers.push(() => (child.kill() ? closed : Promise.resolve()));
    for await (const line of createInterface(child.stdout)) {
      if (line.startsWith('ACCEPT')) return `https://localhost:${line.split(':').at(-1)}/`;
    }
    throw new Error(`openssl ${args} did not start`);
  }

  async function respond(state: 'V' | 'R', flags: string, hash = '-sha1'): Promise<void> {
    const serial = strict.serial.toString(16).toUpperCase().padStart(18, '0');
    save(
      'index.txt',
      `${state}\t400101000000Z\t${state === 'R' ? '200101000000Z,keyCompromise' : ''}\t${serial}\tunknown\t/CN=x\n`,
    );
    await openssl(`ocsp -issuer ca.crt ${hash} -cert strict.crt -reqout request.der`);
    await openssl(`ocsp -index index.txt -CA ca.crt -reqin request.der -respout staple.der ${flags}`);
  }

  describe.each(['-tls1_2', '-tls1_3'])('with %s', (version) => {
    test.each([
      ['the issuer', '-rsigner ca.crt -rkey ca.key -ndays 2', '-sha1'],
      ['a responder, by its key', '-rsigner responder.crt -rkey responder.key -resp_key_id', '-sha256'],
    ])('a staple signed by %s is believed, good or revoked', async (_signer, flags, hash) => {
      await respond('V', flags, hash);
      const url = await serve('strict', `${version} -cert_chain ca.crt -status_file staple.der`);
      expect(await request(url, { roots })).toContain('s_server');
      await respond('R', flags, hash);
      await expect(request(url, { roots })).rejects.toMatchObject({ code: 'ERR_REVOKED' });
      await respond('V', '-rsigner leaf.crt -rkey leaf.key');
      await expect(request(url, { roots })).rejects.toMatchObject({ code: 'ERR_MUST_STAPLE' });
    });

    test('a missing intermediate is fetched, and a client certificate is accepted', async () => {
      const repository = await serveFiles();
      keep(
        'lone',
        createLeaf(intermediate, { extensions: [ext.authorityInfoAccess({ caIssuers: [repository.url('/ca')] })] }),
      );
      await openssl('crl2pkcs7 -nocrl -certfile ca.crt -outform DER -out ca.p7c');
      repository.files['/ca'] = readFileSync(join(folder, 'ca.p7c'));
      const url = await serve('lone', `${version} -Verify 2 -verify_return_error -CAfile root.crt`);
      const page = await request(url, { roots, aia: { allowPrivateAddresses: true }, ...identity(leaf, intermediate) });
      expect(page).toContain('Subject: CN=localhost');
      expect(repository.requests).toEqual(['/ca']);
    });

    test('install enforces a date, for a client with a pfx too', async () => {
      const url = await serve('leaf', `${version} -cert_chain ca.crt`);
      await openssl('pkcs12 -export -in leaf.crt -inkey leaf.key -certfile ca.crt -passout pass: -out client.p12');
      const source = `
        import { once } from 'node:events';
        import { readFileSync } from 'node:fs';
        import https from 'node:https';
        import { install } from '@x/verify/tls';
        const outcomes = [];
        for (const root of given.roots) {
          install({ roots: [root] });
          for (const pfx of [undefined, readFileSync(given.pfx)]) {
            const response = once(https.get(given.url, { agent: false, pfx }), 'response');
            outcomes.push(await response.then(([it]) => it.resume().statusCode, (error) => error.code));
          }
        }
        answer(outcomes);`;
      const dated = [0, -5].map((days) => asRoot(root, distrustAfter(daysFromNow(days))));
      const outcomes = await evaluate(source, { url, roots: dated, pfx: join(folder, 'client.p12') });
      expect(outcomes).toEqual([200, 200, 'ERR_DISTRUSTED_AFTER', 'ERR_DISTRUSTED_AFTER']);
    });

    test('verifyClients knows s_client by its certificate', async () => {
      const server = tls.createServer(identity(leaf), (socket) => socket.end(verifiedPeer(socket)?.chain[1].label));
      verifyClients(server, { roots });
      const line = `s_client -connect 127.0.0.1:${(await listen(server)).port} -quiet ${version} -cert leaf.crt -key leaf.key`;
      const visit = async (rest: string) => (await run('openssl', (line + rest).split(' '), { cwd: folder })).stdout;
      expect([await visit(' -cert_chain ca.crt'), await visit('')]).toEqual(['Example CA', '']);
    });
  });

  test('session tickets that lie unread at the verdict do not fail the request', async () => {
    const url = await serve('leaf', '-tls1_3 -cert_chain ca.crt');
    async function verifyPeer() {
      await setImmediate();
      return Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200) === 'timed-out';
    }
    expect(await request(url, { roots, verifyPeer })).toContain('s_server');
  });

  test('openssl accepts the responses that the other tests make', async () => {
    save(
      'ours.der',
      createOCSPResponse({ certificate: leaf, issuer: intermediate, signer: responder, include: [responder] }),
    );
    const check = 'ocsp -respin ours.der -issuer ca.crt -cert leaf.crt -CAfile root.crt -verify_other ca.crt -no_nonce';
    expect(await openssl(check)).toContain('leaf.crt: good');
  });
});
