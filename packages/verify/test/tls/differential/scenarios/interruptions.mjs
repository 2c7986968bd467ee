// Each stage of a connection, cut short in each way.
import https from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { closed, codeOf, leftOpen, serve, serveSilence, serveUndecided, side, watch } from '../world.mjs';

const STAGES = {
  async connecting() {
    const at = await serveSilence();
    return { at, options: { lookup() {} }, reached: sleep(10) };
  },
  async 'the handshake'() {
    const at = await serveSilence();
    return { at, reached: at.reached };
  },
  async 'the verdict'() {
    const at = await serveUndecided();
    return { at, reached: at.reached };
  },
  async 'the response'() {
    const { promise, resolve } = withResolvers();
    return { at: await serve({}, resolve), reached: promise };
  },
};

function withResolvers() {
  let resolve;
  return { promise: new Promise((it) => (resolve = it)), resolve };
}

const reset = ({ at }) => [...at.sockets].map((socket) => socket.resetAndDestroy());
const WAYS = {
  'a reset': reset,
  abort: ({ controller }) => controller.abort(),
  'a time-out': ({ request }) => request.setTimeout(20, () => request.destroy()),
  'request.destroy()': ({ request }) => request.destroy(),
  'request.destroy(error)': ({ request }) => request.destroy(Object.assign(new Error('own'), { code: 'OWN' })),
  'agent.destroy()': ({ agent }) => agent.destroy(),
};

async function interruptRequest(stage, interrupt) {
  const { at, options, reached } = await stage();
  const [log, agent, controller] = [[], side.agent(), new AbortController()];
  const request = https.request({ ...at, ...options, agent, signal: controller.signal, method: 'POST' });
  watch(log, 'request', request, 'socket response timeout error close').write('secret');
  await reached;
  interrupt({ at, request, agent, controller });
  await closed(request);
  await sleep(5);
  return { log, open: await leftOpen(at), pooled: agent.totalSocketCount };
}

async function interruptOther(stage, start, way) {
  const { at, options, reached } = await stage();
  const controller = new AbortController();
  const outcome = start(at, { ...options, signal: controller.signal }).catch((error) => error);
  await reached;
  WAYS[way]({ at, controller });
  const error = await outcome;
  return [error.name, codeOf(error.cause?.code === undefined ? error : error.cause)];
}

const fetching = (at, { signal }) => side.fetch()(at.url, { signal });
const connecting = (at, options) => side.connect({ ...at, ...options });

export const scenarios = {};
for (const [when, stage] of Object.entries(STAGES)) {
  for (const [way, interrupt] of Object.entries(WAYS)) {
    // Nothing has been reached that could reset, and Node starts this timer only once it has connected.
    if (when === 'connecting' && ['a reset', 'a time-out'].includes(way)) continue;
    scenarios[`a request, during ${when}, by ${way}`] = () => interruptRequest(stage, interrupt);
  }
  for (const way of ['a reset', 'abort']) {
    if (when === 'connecting') continue;
    scenarios[`a fetch, during ${when}, by ${way}`] = () => interruptOther(stage, fetching, way);
    if (when !== 'the response') {
      scenarios[`connect, during ${when}, by ${way}`] = async () => (await interruptOther(stage, connecting, way))[0];
    }
  }
  scenarios[`the timeout option, during ${when}`] = async () => {
    const { at, options } = await stage();
    const log = [];
    const request = https.get({ ...at, ...options, agent: side.agent({ timeout: 60_000 }), timeout: 60 });
    await closed(watch(log, 'request', request, 'timeout error').on('timeout', () => request.destroy()));
    return [log, await leftOpen(at)];
  };
}
