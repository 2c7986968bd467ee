import { createServer, type Server } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { listen, serveFiles } from '@x/test-pki/servers';
import { audit, type StoredAdvisory } from './github/advisories.js';

const AUDIT_PATH = '/-/npm/v1/security/advisories/bulk';
const CERTDATA_PATH = '/security/nss/lib/ckfw/builtins/certdata.txt';
const HEADER_PATH = '/security/nss/lib/nss/nss.h';

/** A real verdaccio, with no uplinks. npm's audit goes to its registry, so that one path is answered in front of it. */
export async function startRegistry(folder: string, advisories: readonly StoredAdvisory[]): Promise<string> {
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
  const verdaccio: Server = await runServer(config as unknown as Parameters<typeof runServer>[0]);
  const { port } = await listen(
    createServer(async (request, response) => {
      if (request.url !== AUDIT_PATH) return void verdaccio.emit('request', request, response);
      const body = await buffer(request);
      const installed = JSON.parse(String(request.headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body));
      response.setHeader('content-type', 'application/json').end(JSON.stringify(audit(advisories, installed)));
    }),
  );
  return `http://127.0.0.1:${port}`;
}

export interface Upstream {
  readonly certdataURL: string;
  release(certdata: string | Uint8Array, nssVersion: string): void;
}

/** The two files of Firefox's source tree that the bot reads. */
export async function startUpstream(): Promise<Upstream> {
  const { files, url } = await serveFiles();
  return {
    certdataURL: url(CERTDATA_PATH),
    release(certdata, nssVersion) {
      files[CERTDATA_PATH] = certdata;
      files[HEADER_PATH] = `#define NSS_VERSION "${nssVersion}" _NSS_CUSTOMIZED\n`;
    },
  };
}
