import { once } from 'node:events';
import tls from 'node:tls';
import { listen } from '@x/test-pki/servers';
import { sha256 } from './expectations.js';

/** Connects Node's client to Node's server, and gives the hash of the certificate that the client accepted. */
export async function handshake(serverOptions, clientOptions) {
  const { port } = await listen(tls.createServer(serverOptions, (socket) => socket.end('hello')));
  const client = tls.connect({ port, host: '127.0.0.1', ...clientOptions });
  try {
    await once(client, 'secureConnect');
    const { raw } = client.getPeerCertificate();
    await once(client, 'data');
    return sha256(raw);
  } finally {
    client.destroy();
  }
}
