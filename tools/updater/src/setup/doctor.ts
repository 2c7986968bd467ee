import type { Clock } from '../clock.js';
import { UpdaterError } from '../errors.js';
import { connectAsAnyone } from '../github/client.js';
import { type Manifest, readPublishedManifests, repositoryOf } from '../manifests.js';
import { printable } from '../text.js';
import { type Finding, required } from './finding.js';
import { examineGitHub } from './on-github.js';
import { examineRegistry } from './on-registry.js';
import { formatSteps, type Step, setUpSteps } from './steps.js';

export interface DoctorOptions {
  readonly registry: URL;
  readonly env: NodeJS.ProcessEnv;
  readonly clock: Clock;
  readonly log: (line: string) => void;
}

/** Trusted publishing compares the repository with the workflow's, and update bots find a changelog by the folder. */
function examineNames(manifests: readonly Manifest[], repo: string | undefined): Finding {
  const isNamed = (each: Manifest): boolean =>
    repo !== undefined && repositoryOf(each) === repo && each.repository?.directory === each.folder;
  const cure = `pnpm adopt --scope @NAME --repo ${repo ?? 'OWNER/NAME'}`;
  const lack = `Not every package names its repository and its folder there. Run: ${cure}`;
  return required(manifests.every(isNamed), `Every package names ${repo}.`, lack);
}

/** In the order of the set-up. */
function stepsToTake(missing: readonly Finding[], repo: string): Step[] {
  const packages = missing.flatMap(({ step, name }) => (step !== undefined && name !== undefined ? [name] : []));
  const wanted = new Set<string | undefined>(missing.map(({ step }) => step));
  if (packages.length > 0) wanted.add('versioning').add('trustedPublishers');
  return Object.entries(setUpSteps({ repo, packages })).flatMap(([name, step]) => (wanted.has(name) ? [step] : []));
}

/** Only reads. Throws, once it has said all that it found, if a step is missing or a service failed. */
export async function doctor(repository: string, { registry, env, clock, log }: DoctorOptions): Promise<void> {
  const manifests = await readPublishedManifests(repository);
  if (manifests.length === 0) throw new UpdaterError('ERR_BAD_FILE', `There are no packages in ${repository}.`);
  const repo = env.GITHUB_REPOSITORY || manifests.map(repositoryOf).find(Boolean);
  const github = repo === undefined ? undefined : connectAsAnyone({ ...env, GITHUB_REPOSITORY: repo }, clock.wait);
  const noGitHub: Finding = { status: 'cannot see', text: 'Anything on GitHub, until the repository has a name.' };
  const packages = manifests.map(({ name }) => name);
  const findings = [
    examineNames(manifests, repo),
    ...(github === undefined ? [noGitHub] : await examineGitHub(github, clock.now())),
    ...(await examineRegistry(registry, packages, repo, { wait: clock.wait })),
  ];
  for (const { status, text } of findings) log(`${status.padEnd(12)}${printable(text)}`);

  const missing = findings.filter(({ status }) => status === 'missing');
  const steps = repo === undefined ? [] : stepsToTake(missing, repo);
  if (steps.length > 0) log(`\nWhat remains:\n\n${formatSteps(steps)}\n`);
  if (missing.length > 0) throw new UpdaterError('ERR_SETUP', 'The set-up is not finished.');
  if (findings.some(({ status }) => status === 'failed')) {
    throw new UpdaterError('ERR_SETUP', 'A service failed, so not all of the set-up could be checked.');
  }
  log('\nNothing that can be seen from here is missing.');
}
