// Mocks and instrumentation beside every entry. Stock Node beside the same tool says what is right.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createLeaf, runtimePath } from '@x/test-pki';
import { outputOf } from '@x/test-pki/run';
import { closeServers, identity, serveProxy, serveSite } from '@x/test-pki/servers';
import { createApp, outcomesUnder, preloads, removeFolders, roots, serveSites, urlsOf } from './support/app.js';

let app;
beforeAll(async () => {
  app = await createApp();
  writeFileSync(join(app, 'root.pem'), roots.plain.pem);
  writeFileSync(join(app, 'stranger.pem'), roots.stranger.pem);
});
afterEach(closeServers);
afterAll(removeFolders);

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

/** The codes of a refusal are ours or OpenSSL's. Any other failure stays as it is, and so shows. */
const verdictsIn = (clients) =>
  mapValues(clients, (sites) =>
    mapValues(sites, (outcome) =>
      /^(ERR_UNKNOWN_ISSUER|ERR_DISTRUSTED_AFTER|UNABLE_TO_)/.test(outcome) ? 'refused' : outcome,
    ),
  );

describe.each(['node-20', 'node-24'])('on %s', (runtime) => {
  async function beside(tool, subject, order, sites, more = {}) {
    const proxy = await serveProxy();
    const env = {
      SITES: urlsOf({ mocked: await serveSite(identity(createLeaf(roots.plain))), ...sites }),
      ...(tool === 'global-agent' && { GLOBAL_AGENT_HTTP_PROXY: proxy.url, TUNNELS: '1' }),
      ...more,
    };
    const output = await outputOf(runtimePath(runtime), ['beside.mjs', tool, subject, order], { cwd: app, env });
    const { on, off, spans } = JSON.parse(output);
    return { on: verdictsIn(on), off: verdictsIn(off), spans, tunnels: new Set(proxy.targets).size };
  }

  /** The tool was at work. */
  function expectEffect(tool, { on, spans, tunnels }) {
    if (tool === 'OpenTelemetry') expect(spans.join()).toMatch(/instrumentation-http 200.*instrumentation-undici 200/);
    else if (tool === 'global-agent') expect(tunnels).toBeGreaterThan(0);
    else expect(Object.values(on)[0].mocked).toBe('mock');
  }

  const TOOLS = ['nock 14', 'nock 15', 'msw', 'OpenTelemetry', 'global-agent'];
  describe.each(TOOLS.flatMap((tool) => ['before', 'after'].map((order) => [tool, order])))(
    '%s started %s',
    (tool, order) => {
      let stock;
      beforeAll(async () => {
        // To stock Node, a site that a preload refuses is one whose root it does not know.
        const { plain, stranger } = await serveSites();
        stock = await beside(tool, 'stock', order, { plain, stranger }, { NODE_EXTRA_CA_CERTS: 'root.pem' });
        expectEffect(tool, stock);
      });

      test.each(preloads)('%s', async (preload) => {
        const sites = await serveSites();
        const { plain, stranger, early, late } = sites;
        const found = await beside(tool, preload, order, sites);
        const isEnforcing = outcomesUnder(preload).early === 'hello';
        const expected = (clients) =>
          mapValues(clients, (each) => ({
            ...each,
            early: isEnforcing ? each.plain : each.stranger,
            late: each.stranger,
          }));
        expect(found).toMatchObject({ on: expected(stock.on), off: expected(stock.off) });
        expectEffect(tool, found);
        expect(plain.received()).toContain('GET');
        expect(stranger.received() + late.received() + (isEnforcing ? '' : early.received())).toBe('');
      });

      test('our clients', async () => {
        // The process trusts the stranger, and the clients do not: a request that goes around them reaches it.
        const env = { NODE_EXTRA_CA_CERTS: 'stranger.pem', GLOBAL_AGENT_FORCE_GLOBAL_AGENT: 'false' };
        const { plain, stranger, late } = await serveSites();
        const sites = { plain, stranger, unknown: late };
        const found = await beside(tool, 'clients', order, sites, env);
        expect(stranger.received() + late.received()).toBe('');
        expect(found).toEqual(await beside(tool, 'counterparts', order, sites, env));
        expect(found.on.createAgent).toMatchObject({ plain: 'hello', stranger: 'refused', unknown: 'refused' });
      });
    },
  );
});
