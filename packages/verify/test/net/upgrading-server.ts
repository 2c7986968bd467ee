import net from 'node:net';
import tls from 'node:tls';
import { listen } from '@x/test-pki/servers';

/** A greeting, and then the answer to each message that matches. */
export const SCRIPTS = {
  smtp: [
    '220-mail.example\r\n220 Ready\r\n',
    [/^EHLO \S+\r\n$/, '250-Hello\r\n250-starttls\r\n250 SIZE\r\n'],
    [/^STARTTLS\r\n$/, '220 Go\r\n'],
  ],
  imap: ['* OK Ready\r\n', [/^a STARTTLS\r\n$/, '* OK Still here\r\na OK Go\r\n']],
  postgres: ['', ['\0\0\0\x08\x04\xd2\x16\x2f', 'S']],
};

/** Plays a script, and then shakes hands if it has an identity. It hangs up on a message that it does not expect. */
export function serveScript([greeting, ...turns], identity?) {
  const secureContext = identity && tls.createSecureContext(identity);
  const play = (socket) => {
    const left = [...turns];
    socket.on('error', () => {}).write(greeting);
    socket.on('data', function hear(data) {
      const [expected, answer] = left.shift() ?? [];
      if (expected === undefined || !data.toString('latin1').match(expected)) return socket.end();
      socket.write(answer);
      if (left.length > 0 || !secureContext) return;
      new tls.TLSSocket(socket.off('data', hear), { isServer: true, secureContext }).on('error', () => {}).resume();
    });
  };
  return listen(net.createServer(play));
}
