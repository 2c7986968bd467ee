/** Each client writes its request before the handshake, and gives "hello" or the error's code. */
export const PRELUDE = `
  import { once } from 'node:events';
  import http2 from 'node:http2';
  import https from 'node:https';
  import { text } from 'node:stream/consumers';
  import tls from 'node:tls';
  import { install } from '@x/verify/tls';
  const url = (port) => 'https://localhost:' + port;
  const outcome = (work) => work.catch((error) => error.cause?.code ?? error.code ?? error.message);
  const talk = (socket) => (socket.write('GET / HTTP/1.0\\r\\n\\r\\n'), outcome(text(socket).then((it) => it.slice(-5))));
  const viaTLS = (port, options) => talk(tls.connect({ port, host: 'localhost', ...options }));
  const viaHTTPS = (port, options) => outcome(once(https.get(url(port), options), 'response').then(([it]) => text(it)));
  const viaFetch = (port) => outcome(fetch(url(port), { headers: { connection: 'close' } }).then((it) => it.text()));
`;
