// The URL comes from a certificate that nobody has vouched for yet, so everything here is bounded.
import { lookup } from 'node:dns/promises';
import { type IncomingMessage, request } from 'node:http';
import net, { type LookupFunction, type Socket } from 'node:net';
import tls from 'node:tls';
import { isPublicAddress } from './address.js';
import { untilAborted } from './deadline.js';
import { type Destination, type ProxySetting, proxyFor } from './proxy.js';
import { bareHost, openTunnel } from './tunnel.js';

const MAX_BYTES = 128 * 1024;
const MAX_REDIRECTS = 3;
const TIMEOUT = 5000;
const REDIRECTS = [301, 302, 303, 307, 308];

export interface DownloadOptions {
  /** Default: only public addresses. 'any' also leaves the resolving of names to a proxy. */
  readonly addresses?: 'any' | ((address: string) => boolean);
  readonly proxy?: ProxySetting;
  readonly signal?: AbortSignal;
  readonly timeout?: number;
  readonly maxBytes?: number;
  /** Default: a GET. It is sent again after a redirect, which from a responder means that it has moved. */
  readonly post?: { readonly type: string; readonly body: Uint8Array };
}

/** Resolves the name once and dials what it has checked, so that a second answer from DNS cannot differ. */
async function dial(destination: Destination, options: DownloadOptions, signal: AbortSignal): Promise<Socket> {
  const { host, port } = destination;
  const { addresses: isAllowed = isPublicAddress } = options;
  const proxy = proxyFor(options.proxy, destination);
  if (isAllowed === 'any') return proxy ? openTunnel(proxy, host, port, signal) : net.connect({ host, port });

  const found = await untilAborted(lookup(host, { all: true }), signal);
  const allowed = found.filter(({ address }) => isAllowed(address)).sort((a, b) => a.family - b.family);
  const [first] = allowed;
  if (first === undefined) throw new Error('its address is not public, and private addresses are not allowed');
  if (proxy) return openTunnel(proxy, first.address, port, signal);

  const checked: LookupFunction = (_host, _options, callback) => process.nextTick(callback, null, allowed);
  return net.connect({ host, port, lookup: checked, autoSelectFamily: true });
}

/** A certificate proves itself by its signature, so who serves it does not matter: most come over plain http. */
function encrypt(socket: Socket, host: string): Socket {
  return tls.connect({ socket, servername: net.isIP(host) ? undefined : host, ca: [], rejectUnauthorized: false });
}

async function readBody(response: IncomingMessage, maxBytes: number = MAX_BYTES): Promise<Buffer> {
  const tooLarge = `it is larger than ${maxBytes / 1024} KiB`;
  if (Number(response.headers['content-length']) > maxBytes) throw new Error(tooLarge);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response) {
    size += chunk.length;
    if (size > maxBytes) throw new Error(tooLarge);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** One request: the body, or where it has moved to. */
async function requestOnce(url: URL, options: DownloadOptions, signal: AbortSignal): Promise<Buffer | URL> {
  if (url.protocol !== 'http:' && url.protocol !== 'https:') throw new Error('only http and https are followed');
  const isSecure = url.protocol === 'https:';
  const host = bareHost(url);
  const plain = await dial(
    { protocol: url.protocol, host, port: Number(url.port || (isSecure ? 443 : 80)) },
    options,
    signal,
  );
  // Whoever waits for the download keeps the process alive. One that all have given up on should not.
  plain.unref();
  const socket = isSecure ? encrypt(plain, host) : plain;
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const { post } = options;
      const headers = { host: url.host, ...(post && { 'content-type': post.type }) };
      const head = { method: post ? 'POST' : 'GET', path: url.pathname + url.search, headers };
      request({ ...head, signal, createConnection: () => socket }, resolve)
        // Unheard, an answer with status 101 ends the request with no event at all.
        .on('upgrade', resolve)
        .on('error', reject)
        .end(post?.body);
    });
    const { statusCode = 0, headers } = response;
    if (REDIRECTS.includes(statusCode) && headers.location !== undefined) return new URL(headers.location, url);
    if (statusCode !== 200) throw new Error(`the server answered with status ${statusCode}`);
    return await readBody(response, options.maxBytes);
  } finally {
    socket.destroy();
  }
}

/** Rejects with an error whose message is a clause that says what was wrong. */
export async function download(location: string, options: DownloadOptions): Promise<Buffer> {
  const { timeout = TIMEOUT } = options;
  const deadline = AbortSignal.timeout(timeout);
  const signal = options.signal ? AbortSignal.any([deadline, options.signal]) : deadline;
  let url = new URL(location);
  try {
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const result = await requestOnce(url, options, signal);
      if (!(result instanceof URL)) return result;
      url = result;
    }
  } catch (error) {
    throw deadline.aborted ? new Error(`it took longer than ${timeout} ms`) : error;
  }
  throw new Error(`it redirects more than ${MAX_REDIRECTS} times`);
}
