import { type AddressInfo, isIPv6 } from 'node:net';
import Fastify, { type FastifyInstance } from 'fastify';
import { messageOf } from '../errors.js';
import type { FrontEnd } from '../log/front-end.js';
import { invalidOption } from '../options.js';
import { MAX_BODY_BYTES, sendFailure } from './failures.js';
import { createMetrics, type Metrics } from './metrics.js';
import { ROUTES } from './routes.js';

export interface Address {
  readonly port?: number;
  readonly host?: string;
}

export interface Listening {
  /** The URL that `/ct/v1/` follows. */
  urlOf(log: FrontEnd): string;
  close(): Promise<void>;
}

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];
const REQUEST_TIMEOUT_MS = 30_000;
const CLOSE_TIMEOUT_MS = 5_000;

function pathOf({ prefix }: FrontEnd): string {
  return prefix === '' ? '' : `/${prefix}`;
}

function addRoutes(app: FastifyInstance, log: FrontEnd, metrics: Metrics): void {
  for (const { name, method, answer } of ROUTES) {
    const url = `${pathOf(log)}/ct/v1/${name}`;
    app.route({
      method,
      url,
      handler: (request) => answer(log, request),
      onResponse: async (_request, reply) =>
        metrics.observe(log.prefix, name, reply.statusCode, reply.elapsedTime / 1000),
    });
    app.route({
      method: METHODS.filter((other) => other !== method),
      url,
      handler: (_request, reply) =>
        reply
          .code(405)
          .header('allow', method)
          .send({ code: 'ERR_BAD_REQUEST', message: `${name} takes ${method}.` }),
    });
  }
}

function createApp(logs: readonly FrontEnd[]): FastifyInstance {
  const app = Fastify({
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: REQUEST_TIMEOUT_MS,
    logger: { level: 'error', stream: process.stderr },
    frameworkErrors: sendFailure,
  });
  // RFC 6962 names no content type, and curl calls a body a form unless it is told otherwise.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  app.setErrorHandler(sendFailure);
  app.setNotFoundHandler((_request, reply) =>
    reply.code(404).send({ code: 'ERR_BAD_REQUEST', message: "No such endpoint. A log's are under [/prefix]/ct/v1/." }),
  );

  const metrics = createMetrics(logs);
  for (const log of logs) addRoutes(app, log, metrics);
  app.get('/metrics', (_request, reply) => {
    reply.type(metrics.registry.contentType);
    return metrics.registry.metrics();
  });
  app.get('/health', async () => {
    await Promise.all(logs.map((log) => log.checkHealth()));
    return { status: 'ok' };
  });
  return app;
}

export async function listen(logs: readonly FrontEnd[], { port = 0, host = '127.0.0.1' }: Address): Promise<Listening> {
  // Node takes an empty host for every address.
  if (!host) throw invalidOption('The host must be a name or an address.');
  const app = createApp(logs);
  await app.listen({ port, host }).catch((cause) => {
    const message = `Cannot listen (${messageOf(cause)}). Choose another port or host.`;
    throw invalidOption(message, { cause });
  });
  const origin = `http://${isIPv6(host) ? `[${host}]` : host}:${(app.server.address() as AddressInfo).port}`;
  return {
    urlOf: (log) => origin + pathOf(log),
    async close() {
      // A connection that is busy now stays open after its answer, and one that stalls never gets that far.
      const sweep = setInterval(() => app.server.closeIdleConnections(), 50);
      const deadline = setTimeout(() => app.server.closeAllConnections(), CLOSE_TIMEOUT_MS);
      await app.close();
      clearInterval(sweep);
      clearTimeout(deadline);
    },
  };
}
