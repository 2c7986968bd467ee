// Libraries that bring an agent of their own.
import { writeFileSync } from 'node:fs';
import { createSecureServer } from 'node:http2';
import { join } from 'node:path';
import { createLeaf, daysFromNow, runtimePath } from '@x/test-pki';
import { outputOf } from '@x/test-pki/run';
import { closeServers, identity, listen, serveProxy } from '@x/test-pki/servers';
import { createApp, outcomesUnder, preloads, removeFolders, roots, serveSites, urlsOf } from './support/app.js';
import { VERDICTS } from './support/everything.js';

let app;
beforeAll(async () => {
  app = await createApp();
  writeFileSync(join(app, 'stranger.pem'), roots.stranger.pem);
});
afterEach(closeServers);
afterAll(removeFolders);

/** As `serveSites`, but they speak HTTP/2 as well. */
async function serveHTTP2() {
  const serve = async (root, options) => {
    const keys = { ...identity(createLeaf(root, options)), allowHTTP1: true };
    const { port } = await listen(createSecureServer(keys, (_, response) => response.end('hello')));
    return { url: `https://localhost:${port}/` };
  };
  return {
    plain: await serve(roots.plain),
    early: await serve(roots.constrained, { notBefore: daysFromNow(-20) }),
    late: await serve(roots.constrained),
    stranger: await serve(roots.stranger),
  };
}

describe.each(['node-20', 'node-24'])('on %s', (runtime) => {
  async function visit(imports, request, sites, env) {
    const source = `${imports} import { get, visit } from './requests.mjs';
      process.stdout.write(JSON.stringify(await visit(${request})), () => process.exit());`;
    const options = { cwd: app, env: { SITES: urlsOf(sites), ...env } };
    return JSON.parse(await outputOf(runtimePath(runtime), ['--input-type=module', '-e', source], options));
  }

  describe.each(preloads)('under %s', (preload) => {
    const PROXY_AGENT = "import { HttpsProxyAgent } from 'https-proxy-agent';";

    test.each([
      ['before', `${PROXY_AGENT} import '${preload}';`],
      ['after', `import '${preload}'; ${PROXY_AGENT}`],
    ])('https-proxy-agent, loaded %s it, tunnels with its verdicts', async (_, imports) => {
      const [sites, proxy] = [await serveSites(), await serveProxy()];
      const request = `(url) => get(url, new HttpsProxyAgent('${proxy.url}'))`;
      expect(await visit(imports, request, sites, { TUNNELS: '1' })).toEqual(outcomesUnder(preload));
      expect(new Set(proxy.targets).size).toBe(4);
      expect(sites.late.received() + sites.stranger.received()).toBe('');
    });

    test("got's HTTP/2 has its verdicts", async () => {
      const request = `async (url) => {
        const { body, httpVersion } = await got(url, { http2: true, retry: { limit: 0 } });
        return httpVersion === '2.0' ? body : httpVersion;
      }`;
      const imports = `import '${preload}'; import got from 'got';`;
      expect(await visit(imports, request, await serveHTTP2())).toEqual(outcomesUnder(preload));
    });
  });

  describe('an agent of ours that does not trust a root of the process', () => {
    const AGENT = `import { TrustStore } from '@x/verify'; import { createAgent } from '@x/verify/tls';
      const agent = createAgent({ roots: TrustStore.mozilla() });`;
    const EXTRA = { NODE_EXTRA_CA_CERTS: 'stranger.pem' };
    const got = async (http2) => {
      const request = `(url) => got(url, { http2: ${http2}, agent: { https: agent }, retry: { limit: 0 } }).text()`;
      return visit(`${AGENT} import got from 'got';`, request, await serveHTTP2(), EXTRA);
    };

    test('decides for got, unless http2 is set', async () => {
      expect(await got(false)).toEqual(VERDICTS);
      expect(await got(true)).toMatchObject({ stranger: 'hello' });
    });

    test('decides beside global-agent, unless that is left to replace every agent', async () => {
      const imports = `import { bootstrap } from 'global-agent'; bootstrap(); ${AGENT}`;
      const outcomes = async (env) =>
        visit(imports, '(url) => get(url, agent)', await serveSites(), { ...EXTRA, ...env });
      expect(await outcomes({ GLOBAL_AGENT_FORCE_GLOBAL_AGENT: 'false' })).toEqual(VERDICTS);
      expect(await outcomes({})).toMatchObject({ stranger: 'hello' });
    });
  });
});
