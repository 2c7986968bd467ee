import { createRequire } from 'node:module';
import { applyEdits, readTextIfPresent } from '../files.js';
import { publishAdvisories } from '../github/advisories.js';
import { connect } from '../github/client.js';
import { mergeGreenPullRequest } from '../github/merge.js';
import { keepSchedulesAlive, reportFailure } from '../github/upkeep.js';
import { LISTS } from '../lists.js';
import { awaitRelease } from '../release/arrival.js';
import { finishRelease } from '../release/prepare.js';
import { withBundleDays } from '../roots/bundle.js';
import { readTrustList } from '../roots/certdata.js';
import { compareRoots } from '../roots/changes.js';
import { changesAsJSON, changesAsText } from '../roots/report.js';
import { run } from '../run.js';
import { doctor } from '../setup/doctor.js';
import { printableJSON, quoted } from '../text.js';
import { type Context, FLAG, locationOf, parseArguments, pathOf, registryOf, STRING, usageError } from './arguments.js';
import { HELP } from './help.js';
import { proposeCommand, updateCommand } from './update.js';

type Command = (args: string[], context: Context) => Promise<void>;

const require = createRequire(import.meta.url);

export const CHANGESET_COMMAND: string = require.resolve('@changesets/cli/bin.js');

const COMMANDS: Record<string, Command> = {
  async diff(args, context) {
    const { values, positionals } = parseArguments({ args, options: { json: FLAG }, allowPositionals: true });
    const [older, newer, extra] = positionals.map((each) => locationOf(each, context));
    if (!older || !newer || extra) throw usageError('diff takes two certdata files, OLD and NEW.');
    const [before, after, now] = [await readTrustList(older), await readTrustList(newer), context.clock.now()];
    const changes = compareRoots(
      before.roots,
      { ...after, roots: withBundleDays(before.roots, after.roots, now) },
      now,
    );
    context.log(values.json ? printableJSON(changesAsJSON(changes)) : changesAsText(changes));
  },

  update: updateCommand,
  propose: proposeCommand,

  async version(args, { repository, env, log }) {
    parseArguments({ args });
    for (const list of LISTS) await applyEdits(repository, await finishRelease(repository, list));
    log(await run(process.execPath, [CHANGESET_COMMAND, 'version'], { cwd: repository, env }));
  },

  async merge(args, { env, log }) {
    parseArguments({ args });
    await mergeGreenPullRequest(connect(env), log);
  },

  async 'await-release'(args, context) {
    const { values } = parseArguments({ args, options: { registry: STRING, minutes: STRING } });
    const { minutes = '90' } = values;
    if (!/^\d+(\.\d+)?$/.test(minutes) || Number(minutes) > 300) {
      throw usageError(`--minutes takes a number up to 300, not ${quoted(minutes)}.`);
    }
    const registry = registryOf(values.registry, context);
    await awaitRelease(context.repository, { ...context, registry, minutes: Number(minutes) });
  },

  async 'publish-advisories'(args, context) {
    const { repository, env, log } = context;
    const { values } = parseArguments({ args, options: { registry: STRING, deprecate: FLAG } });
    const registry = registryOf(values.registry, context);
    await publishAdvisories(repository, connect(env), { registry, deprecate: values.deprecate, env, log });
  },

  async doctor(args, context) {
    const { values } = parseArguments({ args, options: { registry: STRING } });
    await doctor(context.repository, { ...context, registry: registryOf(values.registry, context) });
  },

  async 'report-failure'(args, context) {
    const { values } = parseArguments({ args, options: { log: STRING } });
    const { GITHUB_WORKFLOW: workflow = 'Update', GITHUB_RUN_ID: runId } = context.env;
    const log = values.log === undefined ? undefined : await readTextIfPresent(pathOf(values.log, context));
    context.log(await reportFailure(connect(context.env), { workflow, runId, log }));
  },

  async 'keep-alive'(args, { env, log }) {
    parseArguments({ args });
    await keepSchedulesAlive(connect(env), log);
  },
};

export async function runCommand(argv: readonly string[], context: Context): Promise<void> {
  const [name, ...args] = argv;
  if (argv.includes('--help') || argv.includes('-h')) return context.log(HELP);
  if (name === '--version') return context.log(require('../../package.json').version);
  if (name === undefined) throw usageError('Name a command.');
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (command === undefined) throw usageError(`There is no command ${quoted(name)}.`);
  await command(args, context);
}
