// Advisories are OSV files (https://ossf.github.io/osv-schema/). The bot's own also record what became of each
// root or block, which makes the folder the history that later ranges are worked out from.
import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import semver from 'semver';
import { z } from 'zod';
import { blockChangeSchema } from '../blocks/changes.js';
import { UpdaterError } from '../errors.js';
import { readJSON } from '../files.js';
import { changeSchema } from '../roots/changes.js';
import { SEVERITIES } from './severity.js';

const ADVISORIES_FOLDER = 'advisories';

/** GitHub's limit. */
const MAX_SUMMARY_LENGTH = 1024;

/** From `introduced`, up to but without `fixed`. */
export interface Interval {
  readonly introduced: string;
  readonly fixed: string;
}

const version = z.string().refine((text) => semver.valid(text) === text, 'expected a version such as 1.2.0');
const event = z.union([z.strictObject({ introduced: version.or(z.literal('0')) }), z.strictObject({ fixed: version })]);
type Event = z.infer<typeof event>;

function versionAt(each: Event): string {
  if ('fixed' in each) return each.fixed;
  return each.introduced === '0' ? '0.0.0' : each.introduced;
}

function formsIntervals(events: readonly Event[]): boolean {
  const versions = events.map(versionAt);
  const alternate = events.every((each, index) => (index % 2 === 0 ? 'introduced' : 'fixed') in each);
  const rise = versions.slice(1).every((later, index) => semver.lt(versions[index] ?? later, later));
  return events.length > 0 && events.length % 2 === 0 && alternate && rise;
}

const events = z.array(event).refine(formsIntervals, {
  message: 'expected pairs of "introduced" and "fixed", in rising order',
  when: ({ issues }) => issues.length === 0,
});

/** Strict at the top, as OSV is, so that a misspelt key is not passed over. */
const advisorySchema = z.strictObject({
  schema_version: z.string().optional(),
  id: z.string().regex(/^x_[\w.-]+$/),
  modified: z.iso.datetime(),
  published: z.iso.datetime().optional(),
  withdrawn: z.iso.datetime().optional(),
  aliases: z.array(z.string()).optional(),
  related: z.array(z.string()).optional(),
  summary: z.string().min(1).max(MAX_SUMMARY_LENGTH),
  details: z.string().min(1),
  affected: z.tuple([
    z.looseObject({
      package: z.looseObject({ ecosystem: z.literal('npm'), name: z.string().regex(/^(@\w[\w.-]*\/)?\w[\w.-]*$/) }),
      ranges: z.tuple([z.strictObject({ type: z.literal('SEMVER'), events })]),
    }),
  ]),
  references: z.array(z.strictObject({ type: z.string(), url: z.url({ protocol: /^https?$/ }) })).optional(),
  credits: z.array(z.looseObject({ name: z.string() })).optional(),
  database_specific: z.looseObject({
    severity: z.string().toLowerCase().pipe(z.enum(SEVERITIES)),
    cwe_ids: z.array(z.string().regex(/^CWE-\d+$/)).optional(),
    nss_version: z.string().optional(),
    onecrl_modified: z.iso.datetime().optional(),
    previous_version: version.optional(),
    roots: z.array(changeSchema).optional(),
    blocks: z.array(blockChangeSchema).optional(),
  }),
});
export type Advisory = z.infer<typeof advisorySchema>;

/** The summary that names as many of `total` things as fit. */
export function fullestSummary(total: number, naming: (count: number) => string): string {
  let count = Math.min(total, MAX_SUMMARY_LENGTH);
  while (naming(count).length > MAX_SUMMARY_LENGTH) count--;
  return naming(count);
}

export function advisoryPath(id: string): string {
  return `${ADVISORIES_FOLDER}/${id}.json`;
}

export function packageOf(advisory: Advisory): string {
  return advisory.affected[0].package.name;
}

export function intervalsOf(advisory: Advisory): Interval[] {
  const versions = advisory.affected[0].ranges[0].events.map(versionAt);
  return versions.flatMap((introduced, index) => {
    const fixed = versions[index + 1];
    return index % 2 === 0 && fixed !== undefined ? [{ introduced, fixed }] : [];
  });
}

export function affectedField(name: string, intervals: readonly Interval[]): Advisory['affected'] {
  const events = intervals.flatMap(({ introduced, fixed }) => [{ introduced }, { fixed }]);
  return [{ package: { ecosystem: 'npm', name }, ranges: [{ type: 'SEMVER', events }] }];
}

/** The release that the advisory came with. */
export function fixedVersion(advisory: Advisory): string {
  return intervalsOf(advisory).reduce((_, { fixed }) => fixed, '0.0.0');
}

export function affects(advisory: Advisory, version: string): boolean {
  return intervalsOf(advisory).some(
    ({ introduced, fixed }) => semver.gte(version, introduced) && semver.lt(version, fixed),
  );
}

/** Oldest first. */
export async function readAdvisories(repository: string): Promise<Advisory[]> {
  const folder = join(repository, ADVISORIES_FOLDER);
  const names = existsSync(folder) ? await readdir(folder) : [];
  const advisories: Advisory[] = [];
  for (const name of names.filter((each) => /^[^.].*\.json$/.test(each)).sort()) {
    const path = `${ADVISORIES_FOLDER}/${name}`;
    const advisory = await readJSON(repository, path, advisorySchema);
    if (path !== advisoryPath(advisory.id)) {
      throw new UpdaterError('ERR_BAD_FILE', `${path} has the id ${advisory.id}. A file must be named for its id.`);
    }
    advisories.push(advisory);
  }
  return advisories.sort((a, b) => semver.compare(fixedVersion(a), fixedVersion(b)));
}
