// The user's side of the story.
import { X509Certificate } from 'node:crypto';
import { identity, serveSite } from '@x/test-pki/servers';
import type { Site } from './lists.js';

/** Runs Node in the app's folder. */
type Node = (...args: string[]) => Promise<string>;

const PRINT_ROOTS = 'require(process.argv[1]).PEMRoots()';

const VISIT = `
  const ca = require(process.argv[1]).PEMRoots();
  const visit = (port) => new Promise((resolve) => {
    const request = require('node:https').get({ host: '127.0.0.1', port, ca, agent: false }, (response) => {
      response.resume();
      resolve('accepted');
    });
    request.on('error', (error) => resolve(error.code));
  });
  Promise.all(process.argv.slice(2).map(visit)).then((results) => console.log(results.join(' ')));
`;

/** The SHA-256 of each root that the installed package's PEMRoots() holds, sorted. */
export async function installedRoots(node: Node, name: string): Promise<string[]> {
  const pem = await node('--print', PRINT_ROOTS, name);
  return (pem.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? [])
    .map((block) => new X509Certificate(block).fingerprint256.replaceAll(':', '').toLowerCase())
    .sort();
}

/** Makes a real handshake with each site. Gives `accepted`, or the code of the error. */
export async function visitSites(node: Node, name: string, sites: readonly Site[]): Promise<string[]> {
  const servers = await Promise.all(sites.map(({ leaf }) => serveSite(identity(leaf))));
  return (await node('--eval', VISIT, name, ...servers.map(({ port }) => String(port)))).split(' ');
}
