import { once } from 'node:events';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { afterEach, expect, test } from '@jest/globals';
import { createSelfSignedLeaf } from '@x/test-pki';
import { closeServers, identity, listen } from '@x/test-pki/servers';
import { askForTLS } from '../../src/net/starttls.js';
import { SCRIPTS, serveScript } from './upgrading-server.js';

afterEach(closeServers);

const leaf = createSelfSignedLeaf();
const dial = ({ port }) => net.connect(port, '127.0.0.1').on('error', () => {});

test.each(Object.keys(SCRIPTS))('speaks %s up to a handshake', async (protocol) => {
  const socket = dial(await serveScript(SCRIPTS[protocol], identity(leaf)));
  await askForTLS(socket, protocol);
  const secure = tls.connect({ socket, ca: leaf.pem });
  await once(secure, 'secureConnect');
  expect(secure.getPeerCertificate().raw).toEqual(leaf.der);
  secure.destroy();
});

test('takes replies that come a byte at a time, with bare line feeds', async () => {
  const dribble = async (socket) => {
    for (const character of '* OK\na OK\n') await sleep(2, socket.write(character));
  };
  const server = await listen(net.createServer({ noDelay: true }, (socket) => dribble(socket.resume())));
  await expect(askForTLS(dial(server), 'imap')).resolves.toBeUndefined();
});

const ANY = /^/;

test.each([
  ['smtp', ['554 No service\r\n'], 'expected an SMTP greeting, got "554 No service"'],
  ['smtp', ['* OK\x1b[2J\r\n'], 'got "* OK\\1B[2J"'],
  ['smtp', ['220 Hi\r\n', [ANY, '250-Hi\r\n250 SIZE\r\n']], 'does not offer STARTTLS'],
  ['smtp', ['220 Hi\r\n', [ANY, '250 STARTTLS\r\n'], [ANY, '454 Later\r\n']], 'got "454 Later"'],
  ['smtp', ['220 Hi\r\n', [ANY, '250 STARTTLS\r\n'], [ANY, '220 Go\r\n250 Injected\r\n']], 'went on in the clear'],
  ['smtp', ['220 Hi\r\n'], 'hung up'],
  ['smtp', ['220-More\r\n'.repeat(10_000)], 'more than 64 KiB'],
  ['imap', ['* PREAUTH\r\n'], 'expected an IMAP greeting'],
  ['imap', ['* OK\r\n', [ANY, 'a NO\r\n']], 'got "a NO"'],
  ['imap', ['* OK\r\n', [ANY, '* BAD What\r\n']], 'got "* BAD What"'],
  ['imap', ['x'.repeat(100_000)], 'more than 64 KiB'],
  ['postgres', ['', [ANY, 'N']], 'TLS turned off'],
  ['postgres', ['', [ANY, 'E']], 'got "E"'],
  ['postgres', ['', [ANY, 'SZ']], 'went on in the clear'],
])('%s: says why there is no TLS (%#)', async (protocol, script, problem) => {
  await expect(askForTLS(dial(await serveScript(script)), protocol)).rejects.toThrow(problem);
});
