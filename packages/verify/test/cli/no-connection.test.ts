import http from 'node:http';
import net from 'node:net';
import { afterEach, expect, test } from '@jest/globals';
import { closeServers, listen } from '@x/test-pki/servers';
import { visit } from '../../src/cli/visit.js';
import { SCRIPTS, serveScript } from '../net/upgrading-server.js';

afterEach(closeServers);

const call = ({ port }, starttls?) => visit({ host: '127.0.0.1', port, starttls }, 'localhost', undefined);

test.each([
  ['add --starttls smtp', () => serveScript(SCRIPTS.smtp)],
  ['add --starttls imap', () => serveScript(SCRIPTS.imap)],
  ['add --starttls postgres', () => serveScript(SCRIPTS.postgres)],
  ['speaks plain HTTP', () => listen(http.createServer())],
  ['speaks SSH', () => serveScript(['SSH-2.0-Example\r\n'])],
  ['it says "+OK POP3"', () => serveScript(['+OK POP3\r\n'])],
  ['may not speak TLS', () => listen(net.createServer((socket) => socket.destroy()))],
])('a port without TLS: %s', async (advice, serve) => {
  const server = await serve();
  await expect(call(server)).rejects.toThrow(
    new RegExp(`^No TLS connection to 127.0.0.1:\\d+: .*${advice.replace('+', '.')}`),
  );
  await server.drained();
});

test('a server that declines STARTTLS is hung up on', async () => {
  const server = await serveScript(['', [/^/, 'N']]);
  await expect(call(server, 'postgres')).rejects.toThrow('TLS turned off');
  await server.drained();
});
