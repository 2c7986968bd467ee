// The user's side of the story.
import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { identity, serveSite } from '@x/test-pki/servers';
import { run } from '../run.js';
import type { Site } from './lists.js';
import type { Stage } from './stage.js';

/** How the app comes by its roots: an option of its requests, or a preload and a variable. */
export interface Trust {
  readonly option?: string;
  readonly env?: NodeJS.ProcessEnv;
}

function visitor(name: string, option = ''): string {
  return `
    const { PEMRoots } = require('${name}');
    const visit = (port) => new Promise((resolve) => {
      const request = https.get({ host: '127.0.0.1', port, agent: false, ${option} }, (response) => {
        response.resume();
        resolve('accepted');
      });
      request.on('error', (error) => resolve(error.code));
    });
    Promise.all(process.argv.slice(1).map(visit)).then((results) => console.log(results.join(' ')));
  `;
}

function hashesIn(pem: string): string[] {
  return (pem.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? [])
    .map((block) => new X509Certificate(block).fingerprint256.replaceAll(':', '').toLowerCase())
    .sort();
}

/** What an expression on the installed package comes to. */
export function evaluate({ folders, env }: Stage, name: string, expression: string): Promise<string> {
  return run(process.execPath, ['--print', `require('${name}').${expression}`], { cwd: folders.app, env });
}

/** The SHA-256 of each root that the installed package's PEMRoots() holds, sorted. */
export async function installedRoots(stage: Stage, name: string): Promise<string[]> {
  return hashesIn(await evaluate(stage, name, 'PEMRoots()'));
}

/** Makes a real handshake with each site. Gives `accepted`, or the code of the error. */
export async function visitSites(stage: Stage, name: string, sites: readonly Site[], trust: Trust): Promise<string[]> {
  const servers = await Promise.all(sites.map(({ leaf }) => serveSite(identity(leaf))));
  const args = ['--eval', visitor(name, trust.option), ...servers.map(({ port }) => String(port))];
  return (await run(process.execPath, args, { cwd: stage.folders.app, env: { ...stage.env, ...trust.env } })).split(
    ' ',
  );
}

export interface Remedy {
  readonly commands: string;
  /** Each way of using the kept root that the advisory names, by its words. */
  readonly ways: ReadonlyMap<string, Trust>;
}

/** Runs the commands of an advisory as they stand, if it has any, and checks that they fetch the root they name. */
export async function followRemedy(stage: Stage, name: string, advisory: string): Promise<Remedy | undefined> {
  const commands = /^```sh\n(.*?)\n```$/ms.exec(advisory)?.[1];
  if (commands === undefined) return undefined;
  const [, variable = '', file = ''] = /`(NODE_EXTRA_CA_CERTS)=(.+?)`/.exec(advisory) ?? [];
  const option = /`(ca: .+?)`/.exec(advisory)?.[1] ?? '';
  await run('sh', ['-ec', commands], { cwd: stage.folders.app, env: stage.env });
  const kept = hashesIn(await readFile(join(stage.folders.app, file), 'utf8'));
  assert.ok(
    kept.some((hash) => commands.includes(hash)),
    'The commands do not fetch the root',
  );
  const ways = new Map<string, Trust>([
    [option, { option }],
    [`${name}/register and ${variable}`, { env: { NODE_OPTIONS: `--require ${name}/register`, [variable]: file } }],
  ]);
  return { commands, ways };
}
