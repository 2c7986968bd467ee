import { afterEach, expect, test } from '@jest/globals';
import { createSelfSignedLeaf } from '@x/test-pki';
import { closeServers, identity, serveFiles, serveProxy } from '@x/test-pki/servers';
import { download } from '../../src/net/download.js';

afterEach(closeServers);

const anywhere = { addresses: 'any' } as const;
const redirect = (location: string) => (_request, response) => response.writeHead(302, { location }).end();

test('follows three redirects, from http to https, and not a fourth', async () => {
  const plain = await serveFiles();
  const secure = await serveFiles(identity(createSelfSignedLeaf()));
  secure.files['/ca'] = 'content';
  Object.assign(plain.files, { '/4': redirect('3'), '/3': redirect('/2'), '/2': redirect(plain.url('/1')) });
  plain.files['/1'] = redirect(secure.url('/ca'));

  expect(String(await download(plain.url('/3'), anywhere))).toBe('content');
  await expect(download(plain.url('/4'), anywhere)).rejects.toThrow('redirects more than 3 times');
  await Promise.all([plain.drained(), secure.drained()]);
});

test('follows no other scheme', async () => {
  const server = await serveFiles();
  server.files['/ca'] = redirect(`ftp://127.0.0.1:${server.port}/ca`);
  await expect(download(server.url('/ca'), anywhere)).rejects.toThrow('only http and https');
  expect(server.requests).toEqual(['/ca']);
});

test.each(['127.0.0.1', 'localhost', '2130706433', '127.1', '[::ffff:127.0.0.1]'])(
  'does not dial %s by default, nor ask a proxy to',
  async (host) => {
    const [server, proxy] = [await serveFiles(), await serveProxy()];
    const url = `http://${host}:${server.port}/ca`;
    await expect(download(url, {})).rejects.toThrow('not public');
    await expect(download(url, { proxy: new URL(proxy.url) })).rejects.toThrow('not public');
    expect([server.requests, proxy.targets]).toEqual([[], []]);
  },
);

test('checks the address again after a redirect', async () => {
  const server = await serveFiles();
  Object.assign(server.files, { '/first': redirect('/second'), '/second': 'content' });
  const addresses = () => server.requests.length === 0;
  await expect(download(server.url('/first'), { addresses })).rejects.toThrow('not public');
  expect(server.requests).toEqual(['/first']);
});

test('dials the address that it has checked, through a proxy too, and keeps the name for the request', async () => {
  const [server, proxy] = [await serveFiles(), await serveProxy()];
  server.files['/ca'] = (request, response) => response.end(request.headers.host);
  const host = `localhost:${server.port}`;
  const addresses = (address: string) => address === '127.0.0.1';

  expect(String(await download(`http://${host}/ca`, { addresses }))).toBe(host);
  expect(String(await download(`http://${host}/ca`, { addresses, proxy: new URL(proxy.url) }))).toBe(host);
  expect(proxy.targets).toEqual([`127.0.0.1:${server.port}`]);
});

test('stops at the size limit, whether the size is announced or not', async () => {
  const server = await serveFiles();
  server.files['/fits'] = Buffer.alloc(128 * 1024);
  server.files['/announced'] = (_, response) => response.writeHead(200, { 'content-length': 1e9 }).flushHeaders();
  server.files['/endless'] = (_, response) => response.write(Buffer.alloc(128 * 1024 + 1));

  expect(await download(server.url('/fits'), anywhere)).toHaveLength(128 * 1024);
  await expect(download(server.url('/announced'), anywhere)).rejects.toThrow('larger than 128 KiB');
  await expect(download(server.url('/endless'), anywhere)).rejects.toThrow('larger than 128 KiB');
  await server.drained();
});

test('gives up on a server that is silent, or that drips', async () => {
  const server = await serveFiles();
  server.files['/silent'] = () => {};
  server.files['/drip'] = (_, response) => {
    const timer = setInterval(() => response.write('.'), 10);
    response.on('close', () => clearInterval(timer));
  };
  for (const path of ['/silent', '/drip']) {
    await expect(download(server.url(path), { ...anywhere, timeout: 80 })).rejects.toThrow('longer than 80 ms');
  }
  await server.drained();
});

test('names a bad status, a body that is cut off and a closed port', async () => {
  const server = await serveFiles();
  server.files['/cut'] = (_, response) =>
    response.writeHead(200, { 'content-length': 9 }).write('.', () => response.destroy());
  server.files['/upgrade'] = (_, response) => response.writeHead(101, { connection: 'upgrade', upgrade: 'x' }).end();
  await expect(download(server.url('/upgrade'), anywhere)).rejects.toThrow('status 101');
  await expect(download(server.url('/missing'), anywhere)).rejects.toThrow('status 404');
  await expect(download(server.url('/cut'), anywhere)).rejects.toMatchObject({ code: 'ECONNRESET' });
  await closeServers();
  for (const url of [server.url('/'), server.url('/').replace('http', 'https')]) {
    await expect(download(url, anywhere)).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  }
});
