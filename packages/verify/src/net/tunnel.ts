import { request } from 'node:http';
import { isIPv6, type Socket } from 'node:net';
import { unescape as decodePercents } from 'node:querystring';
import { VerifyError } from '../errors.js';

/** A URL's host as sockets take it: an IPv6 address loses its brackets. */
export function bareHost(url: URL): string {
  return url.hostname.replace(/^\[(.*)\]$/, '$1');
}

function credentials({ username, password }: URL): Record<string, string> {
  if (username === '' && password === '') return {};
  const pair = `${decodePercents(username)}:${decodePercents(password)}`;
  return { 'proxy-authorization': `Basic ${Buffer.from(pair).toString('base64')}` };
}

/** RFC 9110 §9.3.6: asks an HTTP proxy for a stream of bytes to `host`. */
export function openTunnel(proxy: URL, host: string, port: number, signal: AbortSignal): Promise<Socket> {
  const authority = `${isIPv6(host) ? `[${host}]` : host}:${port}`;
  return new Promise((resolve, reject) => {
    const fail = (what: string, cause?: Error): void =>
      reject(
        new VerifyError('ERR_PROXY', `The proxy at ${proxy.host} gave no tunnel to ${authority}: ${what}.`, { cause }),
      );

    request({
      host: bareHost(proxy),
      port: proxy.port || 80,
      method: 'CONNECT',
      path: authority,
      headers: { host: authority, connection: 'keep-alive', ...credentials(proxy) },
      agent: false,
      signal,
    })
      .on('error', (cause) => fail(cause.message, cause))
      .on('connect', ({ statusCode = 0 }, socket, head) => {
        if (statusCode < 200 || statusCode > 299) {
          socket.destroy();
          return fail(`it answered with status ${statusCode}`);
        }
        if (head.length > 0) socket.unshift(head);
        resolve(socket);
      })
      .end();
  });
}
