// Lists that change under a running client or server, which has sessions to resume.
import { once } from 'node:events';
import https from 'node:https';
import { createLeaf } from '@x/test-pki';
import { createCrl } from '@x/test-pki/crl';
import { closeServers, identity, serveSite } from '@x/test-pki/servers';
import { CRLSet, openCRLite, updateCRLite } from '@x/verify/revocation';
import { createAgent, verifyClients } from '@x/verify/tls';
import { ca, leaves, revoking, saveCache, serveMirror } from '../net/crlite/support.js';
import { storeOf } from '../outcome.js';

const [leaf] = leaves;
const roots = storeOf(ca);
afterEach(closeServers);

async function visit({ url }, agent) {
  try {
    const [response] = await once(https.get(url, { agent }), 'response');
    await once(response.resume(), 'end');
    return 'ok';
  } catch ({ code }) {
    return code;
  }
}

/** Each gives options under which the leaf is good, and a function that revokes it. */
const SOURCES = {
  'a CRLSet'() {
    const crls = new CRLSet([createCrl(ca)]);
    return [{ crls }, () => crls.replace([createCrl(ca, { revoked: [leaf] })])];
  },
  'an array of CRLs'() {
    const crls = [createCrl(ca)];
    return [{ crls }, () => crls.fill(createCrl(ca, { revoked: [leaf] }))];
  },
  'a CRLite cache'() {
    const dir = saveCache({ 'a.filter': revoking() });
    const revoke = async () =>
      updateCRLite({ dir, proxy: '', url: (await serveMirror({ 'b.filter': revoking(0) })).url });
    return [{ crlite: openCRLite({ dir }) }, revoke];
  },
};

describe.each(
  Object.keys(SOURCES).flatMap((name) => [
    [name, 'TLSv1.2'],
    [name, 'TLSv1.3'],
  ]),
)('a change to %s, under %s', (name, maxVersion) => {
  test("stops a client's next connection, with no byte sent", async () => {
    const [options, revoke] = SOURCES[name]();
    const site = await serveSite({ ...identity(leaf), maxVersion });
    const agent = createAgent({ roots, ...options });
    expect([await visit(site, agent), await visit(site, agent)]).toEqual(['ok', 'ok']);
    await Promise.all([revoke(), site.drained()]);
    const before = site.received();
    expect([await visit(site, agent), await visit(site, agent)]).toEqual(['ERR_REVOKED', 'ERR_REVOKED']);
    await site.drained();
    expect(site.received()).toBe(before);
  });

  test("stops a server's next client, though it resumes", async () => {
    const [options, revoke] = SOURCES[name]();
    const site = await serveSite({
      ...identity(createLeaf(ca)),
      maxVersion,
      requestCert: true,
      rejectUnauthorized: false,
    });
    verifyClients(site.server, { roots, ...options });
    const agent = new https.Agent({ ...identity(leaf), ca: ca.pem });
    expect([await visit(site, agent), await visit(site, agent), site.resumed]).toEqual(['ok', 'ok', [false, true]]);
    await revoke();
    const refusal = once(site.server, 'tlsClientError');
    expect([await visit(site, agent), (await refusal)[0].code]).toEqual([expect.stringMatching(/^E/), 'ERR_REVOKED']);
  });
});
