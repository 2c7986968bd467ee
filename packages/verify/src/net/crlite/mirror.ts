// Requests to a mirror. The operator chose it, so any address will do; but nothing on it is signed, so its TLS must hold.
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { invalidArgument } from '../../errors.js';
import { type ProxySetting, proxyFor } from '../proxy.js';
import { bareHost, openTunnel } from '../tunnel.js';

const DEFAULT_MIRROR = 'https://upki.rustls.dev/revocation/';
const MAX_REDIRECTS = 3;
const REDIRECTS = [301, 302, 303, 307, 308];
/** Milliseconds. */
const MAX_SILENCE = 30_000;

export interface Route {
  readonly proxy: ProxySetting | undefined;
  /** An agent that verifies its servers, and goes through this proxy. */
  secureAgent(proxy: URL | undefined): https.Agent;
  readonly signal: AbortSignal;
}

/** The URL of the folder, with its last slash. */
export function readMirror(url: string = DEFAULT_MIRROR): URL {
  const folder = typeof url === 'string' && URL.canParse(url) ? new URL(url) : undefined;
  if (folder?.protocol !== 'https:' && folder?.protocol !== 'http:')
    throw invalidArgument('url', 'an https or http URL', url);
  folder.pathname = folder.pathname.replace(/\/(?:manifest\.json)?$|$/, '/');
  return folder;
}

/** Rejects with an error whose message is a clause that says what was wrong. */
export async function fetchFile(
  location: URL,
  maxBytes: number,
  route: Route,
  onData?: (bytes: number) => void,
): Promise<Buffer> {
  const silence = new AbortController();
  const timer = setTimeout(
    () => silence.abort(new Error(`it sent nothing for ${MAX_SILENCE / 1000} seconds`)),
    MAX_SILENCE,
  );
  const signal = AbortSignal.any([route.signal, silence.signal]);
  try {
    const response = await follow(location, { ...route, signal });
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response) {
      timer.refresh();
      size += chunk.length;
      if (size > maxBytes) throw new Error(`it is larger than ${maxBytes} bytes`);
      chunks.push(chunk);
      onData?.(chunk.length);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    if (signal.aborted) throw signal.reason;
    throw (error as Error).message === 'aborted' ? new Error('the download was cut off', { cause: error }) : error;
  } finally {
    clearTimeout(timer);
  }
}

async function follow(location: URL, route: Route): Promise<IncomingMessage> {
  let url = location;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await request(url, route);
    const { statusCode = 0, headers } = response;
    if (statusCode === 200) return response;
    response.destroy();
    if (!REDIRECTS.includes(statusCode) || headers.location === undefined) {
      throw new Error(`the server answered with status ${statusCode}`);
    }
    const next = new URL(headers.location, url);
    if (next.protocol !== 'https:' && next.protocol !== url.protocol)
      throw new Error('it redirects to a URL that is not https');
    url = next;
  }
  throw new Error(`it redirects more than ${MAX_REDIRECTS} times`);
}

async function request(url: URL, route: Route): Promise<IncomingMessage> {
  const { signal } = route;
  const isSecure = url.protocol === 'https:';
  const [host, port] = [bareHost(url), Number(url.port || (isSecure ? 443 : 80))];
  const proxy = proxyFor(route.proxy, { protocol: url.protocol, host, port });
  const tunnel = proxy && !isSecure ? await openTunnel(proxy, host, port, signal) : undefined;
  const plain = tunnel ? { createConnection: () => tunnel, defaultPort: 80 } : { agent: false };
  return new Promise((resolve, reject) => {
    const sent = isSecure
      ? https.get(url, { agent: route.secureAgent(proxy), signal })
      : http.get(url, { ...plain, signal });
    sent.on('response', resolve).on('error', reject);
    // Unheard, an answer with status 101 ends the request with no event at all.
    sent.on('upgrade', resolve);
  });
}
