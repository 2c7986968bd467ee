// node copies.mjs MAKER USER: makes objects with the packages as loaded one way, and gives them to another.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import https from 'node:https';
import { createRequire } from 'node:module';
import { get } from './requests.mjs';

const loaders = {
  import: (entry) => import(entry),
  require: createRequire(import.meta.url),
  released: async (entry) => (await import('./released/load.mjs')).load(entry),
  'other copy': createRequire(new URL('other/', import.meta.url)),
};
const load = async (way) =>
  Object.assign(
    {},
    ...(await Promise.all(['@x/verify', '@x/verify/tls', '@x/keystore'].map((entry) => loaders[way](entry)))),
  );
const [maker, user] = [await load(process.argv[2]), await load(process.argv[3])];

const { CERT: cert, KEY: key } = process.env;
const server = https.createServer({ cert, key }, (_, response) => response.end('hello'));
await once(server.listen(0, '127.0.0.1'), 'listening');
const { port } = server.address();

const root = maker.parseCertificate(readFileSync('root.pem'));
const leaf = maker.parseCertificate(cert);
const roots = new maker.TrustStore([root]);
const socket = await maker.connect({ host: '127.0.0.1', port, roots });
const refusal = await maker.connect({ host: '127.0.0.1', port, roots, time: new Date(0) }).catch((error) => error);
const keystore = await user.decodePKCS12(await user.encodePKCS12({ certificates: [leaf] }, 'pw'), 'pw');

console.log(
  JSON.stringify({
    isSameClass: maker.TrustStore === user.TrustStore,
    chain: user.verify(leaf, { roots, host: 'localhost' }).chain.length,
    isVerifyError: refusal instanceof user.VerifyError,
    agent: await get(`https://127.0.0.1:${port}/`, user.createAgent({ roots })),
    peer: user.verifiedPeer(socket)?.chain.at(-1).sha256,
    keystore: keystore.certificates.length,
  }),
);
socket.destroy();
server.close();
