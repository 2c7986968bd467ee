// Stock Node is the oracle: each scenario is played in a process of its own for each side, and must see the same.
import { createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { createLeaf, ext } from '@x/test-pki';
import { outputOf } from '@x/test-pki/run';
import { closeServers, identity, serveFiles } from '@x/test-pki/servers';
import { packageFolder } from '../support/child.js';
import { scratchFolder } from '../support/folder.js';
import { intermediate, leaf, root } from '../support/pki.js';

afterAll(closeServers);

const { folder, save } = scratchFolder();
const full = { full: true, aia: { allowPrivateAddresses: true } };

/** On a side that `waits`, every verdict does: for a download, and on our doors for `verifyPeer` too. */
export const SIDES = {
  'under register': { flags: ['--import', '@x/verify/register'] },
  'under register/full': { flags: ['--import', '@x/verify/register/full'] },
  'under register/full, when it has to wait': { install: full, waits: true },
  'with our clients and servers': { doors: 'ours' },
  'with our clients and servers, when they have to wait': { doors: 'ours', waits: true, install: full },
};

let play;

beforeAll(async () => {
  const repository = await serveFiles();
  const leavesAt = (count, prefix, file) =>
    Array.from({ length: count }, (_, index) => {
      repository.files[`/${prefix}${index}`] = file;
      const extensions = [ext.authorityInfoAccess({ caIssuers: [repository.url(`/${prefix}${index}`)] })];
      const names = ['localhost', 'shop.example', '127.0.0.1'];
      return createLeaf(intermediate, { subject: 'localhost', key: leaf.privateKey, names, extensions }).pem;
    });
  const client = identity(createLeaf(root, { subject: 'client' }));
  const locked = { type: 'pkcs8', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'open' };
  const pfx = join(folder, 'client.pfx');
  const both = save('client.pem', client.key + client.cert);
  await outputOf('openssl', ['pkcs12', '-export', '-in', both, '-out', pfx, '-passout', 'pass:open']);
  const material = {
    root: root.pem,
    intermediate: intermediate.pem,
    key: leaf.keyPEM,
    leaves: leavesAt(260, 'ca', intermediate.der),
    stalledLeaves: leavesAt(20, 'stalled', () => {}),
    client,
    lockedKey: createPrivateKey(client.key).export(locked),
    pfx: readFileSync(pfx, 'base64'),
    only: process.env.SCENARIO,
  };
  const env = { NODE_EXTRA_CA_CERTS: save('root.pem', root.pem), XDG_CACHE_HOME: folder };
  const script = join(packageFolder, 'test/tls/differential/run.mjs');
  let count = 0;
  play = async (node, { flags = [], ...side }) => {
    const input = save(`${count++}.json`, JSON.stringify({ ...material, ...side }));
    return JSON.parse(await outputOf(node, [...flags, script, input], { cwd: packageFolder, env }));
  };
});

export function compareWithStock(node: () => string, sides: (keyof typeof SIDES)[]) {
  let stock;
  beforeAll(async () => {
    stock = await play(node(), {});
  }, 120_000);

  test('every scenario runs to its end on stock Node', () => {
    expect(Object.entries(stock).filter(([, seen]) => JSON.stringify(seen).includes('BROKEN'))).toEqual([]);
    expect(stock['a large upload']).toMatchObject({ body: 3e6 });
  });

  test.each(sides)(
    'a program sees the same %s',
    async (side) => {
      const ours = await play(node(), SIDES[side]);
      const lines = (seen) => Object.keys(stock).map((name) => `${name}: ${JSON.stringify(seen[name])}`);
      expect(lines(ours)).toEqual(lines(stock));
    },
    120_000,
  );
}
