import net from 'node:net';
import { closeServers, listen } from '@x/test-pki/servers';
import { request } from '../tls/support/clients.js';
import { roots } from '../tls/support/pki.js';

afterEach(closeServers);

async function through(onConnect) {
  const { port } = await listen(net.createServer((socket) => socket.once('data', () => onConnect(socket))));
  return request('https://localhost:1/', { roots, proxy: `http://127.0.0.1:${port}`, handshakeTimeout: 4000 });
}

test('a proxy that hangs up gives no tunnel', async () => {
  await expect(through((socket) => socket.destroy())).rejects.toMatchObject({ code: 'ERR_PROXY' });
});

test('a tunnel that is reset fails its connection', async () => {
  const resetting = (socket) => socket.once('data', () => socket.resetAndDestroy()).write('HTTP/1.1 200 OK\r\n\r\n');
  await expect(through(resetting)).rejects.toMatchObject({ code: 'ECONNRESET' });
});
