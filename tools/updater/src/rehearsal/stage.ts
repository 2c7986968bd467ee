import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { closeServers } from '@x/test-pki/servers';
import type { Clock } from '../clock.js';
import { run } from '../run.js';
import { stageClock } from './clock.js';
import type { Git } from './github/pulls.js';
import { type GitHubStandIn, startGitHub } from './github/server.js';
import { startRegistry } from './registry.js';
import { configureNpm, isolatedEnvironment } from './sandbox.js';
import { startUpstream, type Upstream } from './upstream.js';

/** Everything that the story happens among, in one temporary folder and on loopback. */
export interface Stage {
  readonly folders: { readonly repository: string; readonly origin: string; readonly app: string };
  readonly env: NodeJS.ProcessEnv;
  readonly clock: Clock;
  readonly origin: Git;
  readonly github: GitHubStandIn;
  readonly upstream: Upstream;
}

export async function withStage(play: (stage: Stage) => Promise<void>): Promise<void> {
  const home = await mkdtemp(join(tmpdir(), 'rehearsal-'));
  const folders = { repository: join(home, 'repository'), origin: join(home, 'origin'), app: join(home, 'app') };
  try {
    for (const folder of Object.values(folders)) await mkdir(folder);
    const isolated = { ...isolatedEnvironment(home), TMPDIR: home };
    const origin: Git = (...args) => run('git', args, { cwd: folders.origin, env: isolated });
    const github = await startGitHub(origin);
    const upstream = await startUpstream();
    const clock = stageClock();
    const registry = await startRegistry(join(home, 'registry'), github.advisories, clock);
    const env = { ...isolated, ...(await configureNpm(home, registry)), ...github.env };
    await play({ folders, env, clock, origin, github, upstream });
  } finally {
    await closeServers();
    await rm(home, { recursive: true, force: true });
  }
}
