import { afterEach, expect, test } from '@jest/globals';
import { createIntermediate } from '@x/test-pki';
import { closeServers, identity, serveSite } from '@x/test-pki/servers';
import { evaluate } from './support/child.js';
import { intermediate, leaf, root } from './support/pki.js';

afterEach(closeServers);

const WARM_UP = 3;

const sound = identity(leaf, intermediate);
// Older versions of Node lose memory for each of these whenever all of them are read.
const strays = Array.from({ length: 8 }, () => createIntermediate(root));

test.each([
  ['are accepted', sound, '', 'hello'],
  [
    'are refused by verifyPeer half the time',
    sound,
    'verifyPeer: async () => asked++ % 2 === 0',
    'ERR_PEER_REJECTED,hello',
  ],
  ['bring a chain that is out of order', identity(leaf, ...strays, root, intermediate), '', 'hello'],
])(
  '2,000 connections that %s, 200 at a time, leave no socket open and memory flat',
  async (_what, sent, option, outcomes) => {
    const site = await serveSite(sent);
    const source = `
    import { once } from 'node:events';
    import https from 'node:https';
    import { text } from 'node:stream/consumers';
    import { setTimeout as sleep } from 'node:timers/promises';
    import { TrustStore } from '@x/verify';
    import { createAgent } from '@x/verify/tls';
    let asked = 0;
    const agent = createAgent({ roots: new TrustStore([given.root]), maxCachedSessions: 0, ${option} });
    const get = () => once(https.get(given.url, { agent }), 'response').then(([it]) => text(it), (error) => error.code);
    const open = () => process.getActiveResourcesInfo().filter((kind) => /TCP|Timeout/.test(kind));
    const [seen, memory] = [new Set(), []];
    for (let round = 0; round < ${WARM_UP + 10}; round++) {
      for (const outcome of await Promise.all(Array.from({ length: 200 }, get))) seen.add(outcome);
      for (let wait = 0; wait < 3 || (wait < 500 && open().length > 0); wait++) await sleep(20, gc());
      memory.push(process.memoryUsage());
    }
    answer({ seen: [...seen].sort().join(), memory, open: open() });`;
    const { seen, memory, open } = await evaluate(
      source,
      { url: site.url, root: root.pem },
      { flags: ['--expose-gc'] },
    );
    const growth = (kind: string) => (memory.at(-1)[kind] - memory[WARM_UP - 1][kind]) / 2 ** 20;

    expect(seen).toBe(outcomes);
    expect(open).toEqual([]);
    expect(growth('heapUsed')).toBeLessThan(1.5);
    expect(growth('rss')).toBeLessThan(20);
    await site.drained();
  },
);
