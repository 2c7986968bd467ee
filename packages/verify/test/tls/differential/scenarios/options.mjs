// The documented options of https.request and tls.connect, each on a request, on an agent and on connect.
import { constants, randomUUID } from 'node:crypto';
import https from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import tls from 'node:tls';
import { ask, codeOf, echo, given, identity, listen, serve, side } from '../world.mjs';

const toLoopback = (_host, { all }, callback) =>
  process.nextTick(callback, null, ...(all ? [[{ address: '127.0.0.1', family: 4 }]] : ['127.0.0.1', 4]));

/** The first address refuses, so that Node goes on to the second with a new handle. */
const twoAddresses = (_host, _options, callback) =>
  process.nextTick(
    callback,
    null,
    ['127.0.0.2', '127.0.0.1'].map((address) => ({ address, family: 4 })),
  );

const OF_CONNECTIONS = {
  ALPNProtocols: { ALPNProtocols: ['other', 'http/1.1'] },
  allowHalfOpen: { allowHalfOpen: true },
  autoSelectFamily: { autoSelectFamily: true, autoSelectFamilyAttemptTimeout: 500, lookup: twoAddresses },
  'cert and key': given.client,
  'key as a list': { ...given.client, key: [{ pem: given.client.key }] },
  'key with a passphrase': { ...given.client, key: given.lockedKey, passphrase: 'open' },
  'a wrong passphrase': { ...given.client, key: given.lockedKey, passphrase: 'wrong' },
  pfx: { pfx: Buffer.from(given.pfx, 'base64'), passphrase: 'open' },
  secureContext: { secureContext: tls.createSecureContext(given.client) },
  ciphers: { ciphers: 'TLS_CHACHA20_POLY1305_SHA256' },
  'unknown ciphers': { ciphers: 'nonsense' },
  ecdhCurve: { ecdhCurve: 'P-384:P-256' },
  'family and hints': { family: 4, hints: 0 },
  highWaterMark: { highWaterMark: 16 },
  honorCipherOrder: { honorCipherOrder: true },
  'keepAliveInitialDelay and noDelay': { keepAliveInitialDelay: 2000, noDelay: false },
  localAddress: { localAddress: '127.0.0.3', family: 4 },
  lookup: { host: 'shop.example', lookup: toLoopback },
  maxVersion: { maxVersion: 'TLSv1.2' },
  minVersion: { minVersion: 'TLSv1.3' },
  minDHSize: { minDHSize: 2048 },
  'a bad minDHSize': { minDHSize: -1 },
  rejectUnauthorized: { rejectUnauthorized: true },
  secureOptions: { secureOptions: constants.SSL_OP_NO_TLSv1_3 },
  secureProtocol: { secureProtocol: 'TLSv1_2_method' },
  servername: { servername: 'shop.example' },
  'an empty servername': { servername: '' },
  'an address as the host': { host: '127.0.0.1', servername: undefined },
  'sessionIdContext and sessionTimeout': { sessionIdContext: 'own', sessionTimeout: 5 },
  sigalgs: { sigalgs: 'ecdsa_secp256r1_sha256' },
  'sigalgs that the server lacks': { sigalgs: 'rsa_pss_rsae_sha256' },
  'a checkServerIdentity that is no function': { checkServerIdentity: 'yes' },
};

const OF_REQUESTS = {
  auth: { auth: 'me:secret' },
  headers: { headers: { 'x-one': ['a', 'b'] }, uniqueHeaders: ['x-one'], joinDuplicateHeaders: true },
  'a Host header': { headers: { host: 'shop.example' } },
  hostname: { host: undefined, hostname: 'localhost' },
  'method and path': { method: 'DELETE', path: '/a?b' },
  maxHeaderSize: { maxHeaderSize: 10, insecureHTTPParser: true },
  setHost: { setHost: false, headers: { host: 'localhost' } },
  setDefaultHeaders: { setDefaultHeaders: false, headers: { host: 'localhost', connection: 'close' } },
  protocol: { protocol: 'http:' },
  'an aborted signal': { signal: AbortSignal.abort() },
};

const open = () => serve({ requestCert: true, rejectUnauthorized: false });

async function talk(options) {
  const socket = await side.connect({ servername: 'localhost', ...options });
  socket.write('GET / HTTP/1.0\r\n\r\n');
  return (await socket.toArray()).join('').split('\r\n\r\n')[1];
}

export const scenarios = {
  async 'the option defaultPort'() {
    const { port } = await open();
    return ask({ host: 'localhost', agent: side.agent({ defaultPort: port }), defaultPort: port });
  },
  async 'the options socketPath and path'() {
    const path = join(tmpdir(), randomUUID());
    await listen(https.createServer(identity(), echo), path);
    return [await ask({ socketPath: path, agent: side.agent() }), await talk({ path })];
  },
};
for (const [name, options] of Object.entries(OF_REQUESTS)) {
  scenarios[`the option ${name}`] = async () => ask({ ...(await open()), agent: side.agent(), ...options });
}
for (const [name, options] of Object.entries(OF_CONNECTIONS)) {
  scenarios[`the option ${name}`] = async () => {
    const { host = 'localhost', ...ofAgent } = options;
    const ways = [
      (at) => ask({ ...at, agent: side.agent(), ...options }),
      (at) => ask({ ...at, host, agent: side.agent(ofAgent) }),
      (at) => talk({ ...at, ...options }),
    ];
    const answers = [];
    for (const way of ways) answers.push(await open().then(way).catch(codeOf));
    return answers;
  };
}
