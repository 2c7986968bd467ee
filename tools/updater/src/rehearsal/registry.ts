// A real verdaccio, with no uplinks. In front of it stands what npm's registry does besides.
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { listen } from '@x/test-pki/servers';
import semver from 'semver';
import type { Clock } from '../clock.js';
import { audit, type StoredAdvisory } from './github/advisories.js';

const AUDIT_PATH = '/-/npm/v1/security/advisories/bulk';
const PACKAGE_PATH = /^\/(@[^/]+(\/|%2f))?[^@/-][^/?]*$/i;

/** How long a new version stays hidden: the longest that has been measured on npm's registry. */
export const SCAN_MINUTES = 55;

interface Packument {
  readonly name: string;
  readonly versions: Record<string, unknown>;
}

async function startVerdaccio(folder: string): Promise<Server> {
  const { runServer } = await import('verdaccio');
  const config = {
    configPath: join(folder, 'config.yaml'),
    self_path: folder,
    storage: join(folder, 'storage'),
    uplinks: {},
    packages: { '**': { access: '$all', publish: '$all' } },
    middlewares: { audit: { enabled: false } },
    web: { enable: false },
    log: { type: 'stdout', format: 'json', level: 'fatal' },
  };
  return runServer(config as unknown as Parameters<typeof runServer>[0]);
}

function sendJSON(response: ServerResponse, body: object | undefined): void {
  response.writeHead(body ? 200 : 404, { 'content-type': 'application/json', 'cache-control': 'no-cache' });
  response.end(JSON.stringify(body ?? { error: 'Not found' }));
}

async function answerAudit(request: IncomingMessage, advisories: readonly StoredAdvisory[]): Promise<object> {
  const body = await buffer(request);
  return audit(
    advisories,
    JSON.parse(String(request.headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body)),
  );
}

/** Gives its address. A version is dated by `clock` as it is published, and shows `SCAN_MINUTES` later. */
export async function startRegistry(
  folder: string,
  advisories: readonly StoredAdvisory[],
  clock: Clock,
): Promise<string> {
  const verdaccio = await startVerdaccio(folder);
  const behind = `http://127.0.0.1:${(await listen(verdaccio)).port}`;
  const publishedAt = new Map<string, Date>();

  const shown = async (path: string, at: Date): Promise<object | undefined> => {
    const reply = await fetch(behind + path);
    const packument: Packument = JSON.parse((await reply.text()).replaceAll(behind, origin));
    if (!reply.ok) return undefined;
    const times = Object.keys(packument.versions).map((version): [string, Date] => {
      const key = `${packument.name}@${version}`;
      publishedAt.set(key, publishedAt.get(key) ?? at);
      return [version, publishedAt.get(key) ?? at];
    });
    const scanned = times.filter(([, time]) => at.getTime() - time.getTime() >= SCAN_MINUTES * 60_000);
    const latest = semver.rsort(scanned.map(([version]) => version))[0];
    const versions = Object.fromEntries(scanned.map(([version]) => [version, packument.versions[version]]));
    const time = { ...Object.fromEntries(scanned), modified: scanned.at(-1)?.[1] };
    return latest === undefined ? undefined : { ...packument, 'dist-tags': { latest }, versions, time };
  };

  // Writes and reads take turns, so that a version has its date before anybody can ask for it.
  let dating: Promise<unknown> = Promise.resolve();
  const front = createServer(async (request, response) => {
    const { method, url = '' } = request;
    if (url === AUDIT_PATH) return sendJSON(response, await answerAudit(request, advisories));
    if (method === 'GET' && PACKAGE_PATH.test(url))
      return sendJSON(response, await dating.then(() => shown(url, clock.now())));
    if (method === 'PUT') {
      const at = clock.now();
      response.on('finish', () => {
        dating = dating.then(() => shown(url, at));
      });
    }
    verdaccio.emit('request', request, response);
  });
  const origin = `http://127.0.0.1:${(await listen(front)).port}`;
  return origin;
}
