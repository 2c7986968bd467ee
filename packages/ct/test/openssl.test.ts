import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { der, hasCommand } from '@x/test-pki';
import { TrustStore } from '@x/verify';
import { createLog, encodeSCTList } from '../src/index.js';
import { cleanUp, folderWith, start } from './support/command.js';
import { announce, ders, issuer, newLeaf, precertificateSigner, root } from './support/pki.js';
import { sized } from './support/sct.js';

(hasCommand('openssl', 'SCTs in a handshake') ? describe : describe.skip)('openssl s_client -ct', () => {
  const leaf = newLeaf();
  const signer = precertificateSigner(issuer);
  const [direct, delegated] = [announce(), announce(issuer, signer)];
  let logList;
  let scts;

  beforeAll(async () => {
    const log = await createLog({ roots: new TrustStore([root.der]) });
    const key = log.publicKey.export({ type: 'spki', format: 'der' }).toString('base64');
    logList = `enabled_logs = ours\n[ours]\ndescription = Our log\nkey = ${key}\n`;
    scts = {
      leaf: await log.addChain(ders(leaf, issuer)),
      direct: await log.addPreChain(ders(direct.precertificate, issuer)),
      delegated: await log.addPreChain(ders(delegated.precertificate, signer, issuer)),
    };
    await log.close();
    // OpenSSL's clock counts whole seconds, so an SCT of this second would be in its future.
    await setTimeout(1100);
  });
  afterAll(cleanUp);

  /** What the client makes of each SCT, with `sct` sent in the TLS extension. */
  async function verdicts(certificate, sct) {
    const extension = sct && Buffer.concat([Buffer.of(0, 18), sized(2, encodeSCTList([sct]))]);
    const cwd = folderWith({
      'server.pem': certificate.pem + certificate.keyPEM,
      'issuer.pem': issuer.pem,
      'root.pem': root.pem,
      'logs.cnf': logList,
      'sct.pem': sct ? der.toPEM('SERVERINFO FOR CT', extension) : '',
    });
    const openssl = (line) => start('openssl', line.split(' '), { cwd, env: { PATH: process.env.PATH } });
    const serverInfo = sct ? ' -serverinfo sct.pem' : '';
    const server = openssl(`s_server -accept 127.0.0.1:0 -cert server.pem -cert_chain issuer.pem${serverInfo}`);
    const [, address] = await server.printed(/ACCEPT (\S+)\n/);
    const client = openssl(`s_client -connect ${address} -tls1_2 -CAfile root.pem -ct -ctlogfile logs.cnf`);
    client.child.stdin.end();
    const { stdout } = await client.exited;
    expect(stdout).toContain('Verify return code: 0 (ok)');
    return [...stdout.matchAll(/SCT validation status: (.*)/g)].map(([, status]) => status);
  }

  test('accepts the SCT of a certificate, in the TLS extension', async () => {
    expect(await verdicts(leaf, scts.leaf)).toEqual(['valid']);
  });

  test('accepts the SCT of a precertificate, embedded in the certificate', async () => {
    expect(await verdicts(direct.issue(scts.direct))).toEqual(['valid']);
  });

  test('accepts it when a precertificate signing certificate signed the precertificate', async () => {
    expect(await verdicts(delegated.issue(scts.delegated))).toEqual(['valid']);
  });

  test('refuses the SCT of another certificate', async () => {
    expect(await verdicts(newLeaf(), scts.leaf)).toEqual(['invalid']);
    expect(await verdicts(direct.issue(scts.delegated))).toEqual(['invalid']);
  });
});
