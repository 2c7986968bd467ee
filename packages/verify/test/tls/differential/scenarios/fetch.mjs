import { createHash } from 'node:crypto';
import http from 'node:http';
import { codeOf, echo, listen, serve, side } from '../world.mjs';

function route(request, response) {
  if (request.url === '/moved') response.writeHead(307, { location: '/there' }).end();
  else if (request.url === '/fixed') response.end('fixed');
  else echo(request, response);
}

async function outcomeOf(call) {
  const at = await serve({}, route);
  try {
    const response = await call(side.fetch(), at.url);
    return [response.status, response.redirected, (await response.text()).replaceAll(String(at.port), '')];
  } catch (error) {
    return [error.name, error.message.replaceAll(String(at.port), ''), codeOf(error.cause)];
  }
}

const post = { method: 'POST', body: 'secret', headers: { 'x-own': '1' } };
const hashOf = (text) => `sha256-${createHash('sha256').update(text).digest('base64')}`;
const referred = { referrer: 'https://localhost/from/here', referrerPolicy: 'unsafe-url' };

const CALLS = {
  'a URL object': (fetch, url) => fetch(new URL(url)),
  'null as init': (fetch, url) => fetch(url, null),
  'a string as init': (fetch, url) => fetch(url, 'POST'),
  'no URL': (fetch) => fetch('nowhere'),
  'a body': (fetch, url) => fetch(url, post),
  'a stream': (fetch, url) => fetch(url, { method: 'POST', body: new Blob(['secret']).stream(), duplex: 'half' }),
  'a Request': (fetch, url) => fetch(new Request(url, post)),
  'a Request and init': (fetch, url) => fetch(new Request(url, { ...post, ...referred }), { method: 'PUT' }),
  // The fetch of Node 24.16 loses a Request's referrer, against the standard, and so is no oracle for that.
  ...(process.versions.undici !== '7.25.0' && {
    'a Request with a referrer': (fetch, url) => fetch(new Request(url, referred)),
    'a Request with a referrer, and an empty init': (fetch, url) => fetch(new Request(url, referred), {}),
  }),
  'a Request as init': (fetch, url) => fetch(url, new Request(url, post)),
  'a Request with an aborted signal': (fetch, url) => fetch(new Request(url, { signal: AbortSignal.abort() })),
  'an init that inherits': (fetch, url) => fetch(url, Object.create(post)),
  'an init with getters': (fetch, url) =>
    fetch(
      url,
      new (class {
        #method = 'PATCH';
        get method() {
          return this.#method;
        }
      })(),
    ),
  'a frozen init': (fetch, url) => fetch(url, Object.freeze({ ...post })),
  'cache, credentials, keepalive, mode and priority': (fetch, url) =>
    fetch(url, { cache: 'no-store', credentials: 'omit', keepalive: true, mode: 'no-cors', priority: 'low' }),
  referrer: (fetch, url) => fetch(url, referred),
  integrity: (fetch, url) => fetch(`${url}fixed`, { integrity: hashOf('fixed') }),
  'a wrong integrity': (fetch, url) => fetch(`${url}fixed`, { integrity: hashOf('other') }),
  'a redirect': (fetch, url) => fetch(`${url}moved`, post).then((it) => new Response(`${it.status} ${it.redirected}`)),
  "redirect: 'manual'": (fetch, url) => fetch(`${url}moved`, { redirect: 'manual' }),
  "redirect: 'error'": (fetch, url) => fetch(`${url}moved`, { redirect: 'error' }),
  'a data URL': (fetch) => fetch('data:,hello'),
  'plain HTTP': async (fetch) => fetch(`http://localhost:${(await listen(http.createServer(echo))).port}`, post),
  'a port that does not speak TLS': async (fetch) => fetch((await listen(http.createServer())).url),
};

export const scenarios = Object.fromEntries(
  Object.entries(CALLS).map(([name, call]) => [`fetch with ${name}`, () => outcomeOf(call)]),
);
