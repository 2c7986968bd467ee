// One request through each kind of client. Each resolves to the body, or rejects with the connector's error.
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { type ClientOptions, connect, createAgent, createDispatcher, createFetch } from '@x/verify/tls';

export function get(url: string, options: https.RequestOptions): Promise<string> {
  return new Promise((resolve, reject) => {
    https.get(url, options, (response) => resolve(text(response))).on('error', reject);
  });
}

async function unwrapped(response: Promise<Response>): Promise<string> {
  try {
    return await (await response).text();
  } catch (error) {
    throw error.cause ?? error;
  }
}

const closing = { headers: { connection: 'close' } };

/** Each makes a client whose every request takes a new connection. */
export const CLIENTS: Record<string, (options: ClientOptions) => (url: string) => Promise<string>> = {
  createAgent(options) {
    const agent = createAgent(options);
    return (url) => get(url, { agent });
  },
  createFetch(options) {
    const fetch = createFetch(options);
    return (url) => unwrapped(fetch(url, closing));
  },
  createDispatcher(options) {
    const dispatcher = createDispatcher(options);
    return async (origin) => (await dispatcher.request({ origin, path: '/', method: 'GET', reset: true })).body.text();
  },
  connect: (options) => async (url) => {
    const { hostname, port } = new URL(url);
    const socket = await connect({ ...options, host: hostname, port: Number(port) });
    socket.write('GET / HTTP/1.0\r\n\r\n');
    return (await text(socket)).split('\r\n\r\n')[1];
  },
};

export const request = (url: string, options: ClientOptions) => CLIENTS.createAgent(options)(url);
