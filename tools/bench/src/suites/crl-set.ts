// Full handshakes and one request each, with the client and the server in this process.
import { once } from 'node:events';
import { get } from 'node:https';
import { createLeaf, createRoot } from '@x/test-pki';
import { createCrl, crlEntry } from '@x/test-pki/crl';
import { closeServers, identity, serveSite } from '@x/test-pki/servers';
import { TrustStore } from '@x/verify';
import { CRLSet } from '@x/verify/revocation';
import { type ClientOptions, createAgent } from '@x/verify/tls';
import { compare, type Row, race, type Suite } from '../measure.js';

export const run: Suite = async (): Promise<Row[]> => {
  const root = createRoot();
  const roots = new TrustStore([root.pem]);
  const { url } = await serveSite(identity(createLeaf(root)));
  const entries = Array.from({ length: 500_000 }, (_, index) => crlEntry({ serial: 2n ** 120n + BigInt(index) }));
  const long = createCrl(root, { revoked: [Buffer.concat(entries.splice(0))] });

  function handshakes(crls: ClientOptions['crls']): () => Promise<unknown> {
    const agent = createAgent({ roots, crls, maxCachedSessions: 0 });
    return async () => {
      const [response] = await once(get(url, { agent }), 'response');
      return Promise.all([once(response.socket, 'close'), once(response.resume(), 'end')]);
    };
  }

  try {
    const { set, array, empty, none } = await race(500, {
      set: handshakes(new CRLSet([long])),
      array: handshakes([long]),
      empty: handshakes(new CRLSet([createCrl(root)])),
      none: handshakes(undefined),
    });
    return [
      compare('A handshake against a CRLSet of 500,000 entries / against one of none', set, empty, { atMost: 1.1 }),
      compare('The same, with the CRL in an array', array, empty, { atMost: 1.1 }),
      compare('A handshake against that CRLSet / one without crls', set, none, { atMost: 1.1 }),
    ];
  } finally {
    await closeServers();
  }
};
