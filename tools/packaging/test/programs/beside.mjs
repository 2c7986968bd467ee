// node beside.mjs TOOL SUBJECT ORDER: prints what each client gets from each site, with the tool on and then off.
import { createRequire, syncBuiltinESMExports } from 'node:module';
import { clientsOf } from './clients.mjs';
import { visit } from './requests.mjs';

const [tool, subject, order] = process.argv.slice(2);
const require = createRequire(import.meta.url);
const { mocked, ...real } = JSON.parse(process.env.SITES);

// nock 15 needs this much of Node 22.
Promise.withResolvers ??= () => {
  const all = {};
  all.promise = new Promise((resolve, reject) => Object.assign(all, { resolve, reject }));
  return all;
};

// Each tool starts, and returns what stops it.
async function nock(name) {
  const { default: nock } = await import(name);
  nock(mocked).persist().get('/').reply(200, 'mock');
  for (const url of Object.values(real)) nock(url, { allowUnmocked: true }).persist().get('/other').reply(200, 'mock');
  return () => nock.restore();
}

const tools = {
  'nock 14': () => nock('nock-14'),
  'nock 15': () => nock('nock-15'),

  async msw() {
    const [{ http }, { setupServer }] = [await import('msw'), await import('msw/node')];
    const server = setupServer(http.get(mocked, () => new Response('mock')));
    server.listen({ onUnhandledRequest: 'bypass' });
    return () => server.close();
  },

  OpenTelemetry() {
    const { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } = require('@opentelemetry/sdk-trace-node');
    const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
    const { UndiciInstrumentation } = require('@opentelemetry/instrumentation-undici');
    const exporter = new InMemorySpanExporter();
    new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
    const instrumentations = [new HttpInstrumentation(), new UndiciInstrumentation()];
    // It patches a module when that is required.
    require('node:https');
    syncBuiltinESMExports();
    return () => {
      for (const each of instrumentations) each.disable();
      const spans = exporter.getFinishedSpans();
      return spans.map((span) => `${span.instrumentationScope.name} ${span.attributes['http.response.status_code']}`);
    };
  },

  'global-agent'() {
    require('global-agent').bootstrap();
    return () => {
      globalThis.GLOBAL_AGENT.HTTP_PROXY = null;
    };
  },
};

let stop = order === 'before' ? await tools[tool]() : undefined;
const clients = await clientsOf(subject);
stop ??= await tools[tool]();

async function visitWithEach() {
  const outcomes = {};
  for (const [name, request] of Object.entries(clients)) outcomes[name] = await visit(request);
  return outcomes;
}

const on = await visitWithEach();
const recorded = stop();
const off = await visitWithEach();
// A mock may keep a socket open.
process.stdout.write(JSON.stringify({ on, off, spans: Array.isArray(recorded) ? recorded : [] }), () => process.exit());
