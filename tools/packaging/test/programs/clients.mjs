// Each way in which a program makes a request: with our packages, and as it would be written without them.
import { readFileSync } from 'node:fs';
import tls from 'node:tls';
import { bodyOf, get } from './requests.mjs';

/** One request on a socket of the caller's own. */
function speak(socket) {
  return new Promise((resolve, reject) => {
    let answer = '';
    socket.on('error', reject).on('close', () => resolve(/hello|mock/.exec(answer)?.[0] ?? answer));
    socket.on('data', (data) => {
      answer += data;
      if (/hello|mock/.test(answer)) socket.destroy();
    });
  });
}

async function overSocket(connect, url) {
  const { hostname, host, port } = new URL(url);
  const socket = await connect({ host: hostname, port: Number(port) });
  socket.write(`GET / HTTP/1.1\r\nHost: ${host}\r\nConnection: close\r\n\r\n`);
  return speak(socket);
}

/** Node's own clients, on the process's roots. */
const builtIn = () => ({
  https: (url) => get(url),
  fetch: (url) => bodyOf(fetch(url)),
  connect: (url) => overSocket((options) => tls.connect(options), url),
});

/** Clients that trust root.pem alone. */
async function ours() {
  const { TrustStore } = await import('@x/verify');
  const { connect, createAgent, createDispatcher, createFetch } = await import('@x/verify/tls');
  const roots = new TrustStore([readFileSync('root.pem')]);
  const [agent, dispatcher, verifiedFetch] = [createAgent, createDispatcher, createFetch].map((make) =>
    make({ roots }),
  );
  return {
    createAgent: (url) => get(url, agent),
    createDispatcher: (url) => bodyOf(fetch(url, { dispatcher })),
    createFetch: (url) => bodyOf(verifiedFetch(url)),
    connect: (url) => overSocket((options) => connect({ ...options, roots }), url),
  };
}

/** What stands in the place of each of ours in a program on stock Node. */
async function counterparts() {
  const [https, undici] = [await import('node:https'), await import('undici')];
  const ca = readFileSync('root.pem');
  const [agent, dispatcher] = [new https.Agent({ ca }), new undici.Agent({ connect: { ca } })];
  return {
    createAgent: (url) => get(url, agent),
    createDispatcher: (url) => bodyOf(fetch(url, { dispatcher })),
    createFetch: (url) => bodyOf(fetch(url, { dispatcher })),
    connect: (url) => overSocket((options) => tls.connect({ ...options, ca }), url),
  };
}

/** `subject` is a preload, `stock`, `clients` or `counterparts`. */
export async function clientsOf(subject) {
  if (subject === 'clients') return ours();
  if (subject === 'counterparts') return counterparts();
  if (subject !== 'stock') await import(subject);
  return builtIn();
}
