// The registry scans a new version before it shows it, which takes from five minutes to an hour.
import type { Clock } from '../clock.js';
import { hasCode, messageOf, UpdaterError } from '../errors.js';
import { type Manifest, readPublishedManifests } from '../manifests.js';
import { publishedVersions } from '../registry.js';

const INTERVAL_MS = 30_000;

export interface ArrivalOptions {
  readonly registry: URL;
  readonly minutes: number;
  readonly clock: Clock;
  readonly log: (line: string) => void;
}

/** Why the version cannot be installed yet, if it cannot. An outage of the registry is waited out too. */
async function absence({ name, version }: Manifest, { registry, clock }: ArrivalOptions): Promise<string | undefined> {
  try {
    const shown = await publishedVersions(registry, name, { wait: clock.wait });
    return shown.some((each) => each.version === version) ? undefined : `${name}@${version}`;
  } catch (error) {
    if (!hasCode(error, 'ERR_DOWNLOAD') && !hasCode(error, 'ERR_BAD_FILE')) throw error;
    return `${name}@${version} (${messageOf(error)})`;
  }
}

/** Returns once the registry shows each package at the version that it has in the repository. */
export async function awaitRelease(repository: string, options: ArrivalOptions): Promise<void> {
  const { minutes, clock, log } = options;
  const start = clock.now().getTime();
  const elapsed = (): number => (clock.now().getTime() - start) / 60_000;
  const manifests = await readPublishedManifests(repository);
  for (let isFirst = true; ; isFirst = false) {
    const absent = (await Promise.all(manifests.map((each) => absence(each, options)))).filter(Boolean).join(', ');
    if (absent === '') return log(`The registry shows every package, after ${Math.round(elapsed())} minutes.`);
    if (elapsed() >= minutes) {
      const advice = 'npm may be holding it for review. Once it shows, run the Release workflow by hand.';
      throw new UpdaterError(
        'ERR_NOT_SHOWN',
        `After ${minutes} minutes the registry does not show ${absent}. ${advice}`,
      );
    }
    if (isFirst) log(`Waiting up to ${minutes} minutes for ${absent}.`);
    await clock.wait(INTERVAL_MS);
  }
}
