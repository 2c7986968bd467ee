// Clients under register/full against servers under verifyClients, in one process. Every tenth connection is broken.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import https from 'node:https';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { TrustStore } from '@x/verify';
import { install, verifyClients } from '@x/verify/tls';

const given = JSON.parse(readFileSync(process.argv[2], 'utf8'));
install({ roots: given.roots, blocked: given.blocked, full: true, aia: { allowPrivateAddresses: true } });

const roots = new TrustStore(given.roots);
const verifyPeer = async ({ chain }) => {
  if (chain[0].label === 'slow') await sleep(30);
  return chain[0].label !== 'unwelcome';
};

const servers = {};
for (const [name, identity] of Object.entries(given.servers)) {
  servers[name] = https.createServer(identity, (_, response) => response.end('hello'));
  verifyClients(servers[name], { roots, verifyPeer });
  await once(servers[name].listen(0, '127.0.0.1'), 'listening');
}

const contexts = Object.fromEntries(
  Object.entries(given.clients).map(([name, it]) => [name, tls.createSecureContext(it)]),
);
const at = (server) => ({ host: '127.0.0.1', port: servers[server].address().port });

function ask(server, client, { socket, meddle } = {}) {
  return new Promise((resolve) => {
    let heard = '';
    const connection = tls.connect({ ...at(server), socket, secureContext: contexts[client] });
    connection.on('data', (data) => (heard += data)).on('error', (error) => (heard = error.code));
    connection.on('close', () => resolve(heard.replace(/.*\n/s, '') || 'closed'));
    connection.write('GET / HTTP/1.0\r\n\r\n', () => meddle?.());
    if (server === 'stalled') setTimeout(() => connection.destroy(), 20);
  });
}

function resetting() {
  const socket = net.connect(at('complete')).on('error', () => {});
  return ask('complete', 'slow', { socket, meddle: () => socket.resetAndDestroy() }).then(() => 'reset');
}

function babbling() {
  const socket = net.connect(at('complete')).on('error', () => {});
  return new Promise((resolve) =>
    socket
      .resume()
      .end('no TLS')
      .on('close', () => resolve('babbled')),
  );
}

const BROKEN = [
  () => ask('stranger', 'member'),
  () => ask('blocked', 'member'),
  () => ask('lost', 'member'),
  () => ask('stalled', 'member').then(() => 'abandoned'),
  () => ask('complete', 'unwelcome').then((outcome) => (outcome === 'hello' ? 'LET IN' : 'turned away')),
  () => ask('complete', 'anonymous').then((outcome) => (outcome === 'hello' ? 'LET IN' : 'turned away')),
  resetting,
  babbling,
];

const connect = (index) =>
  index % 10 === 9
    ? BROKEN[Math.floor(index / 10) % BROKEN.length]()
    : ask(index % 2 ? 'complete' : 'incomplete', 'member');

const open = () => process.getActiveResourcesInfo().filter((kind) => /TCPSocket|Timeout/.test(kind));
const [outcomes, memory] = [{}, []];
for (let round = 0; round < given.rounds; round++) {
  let next = 0;
  const worker = async () => {
    while (next < 2000) {
      const outcome = await connect(next++);
      outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
    }
  };
  await Promise.all(Array.from({ length: 40 }, worker));
  for (let wait = 0; wait < 3 || (wait < 200 && open().length > 0); wait++) await sleep(20, gc());
  memory.push(process.memoryUsage());
}
console.log(JSON.stringify({ outcomes, memory, open: open() }));
for (const server of Object.values(servers)) server.close();
