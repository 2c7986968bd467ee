import { createRequire } from 'node:module';
import { applyEdits, readTextIfPresent } from '../files.js';
import { publishAdvisories } from '../github/advisories.js';
import { connect } from '../github/client.js';
import { mergeGreenPullRequest } from '../github/merge.js';
import { propose } from '../github/propose.js';
import { keepSchedulesAlive, reportFailure } from '../github/upkeep.js';
import { finishRelease } from '../release/prepare.js';
import { compareRoots } from '../roots/changes.js';
import { readTrustList } from '../roots/upstream.js';
import { run } from '../run.js';
import { quoted } from '../text.js';
import { update } from '../update.js';
import {
  type Context,
  FLAG,
  locationOf,
  parseArguments,
  pathOf,
  STRING,
  UPDATE_OPTIONS,
  updateOptions,
  urlOf,
  usageError,
} from './arguments.js';
import { HELP } from './help.js';
import { changesAsJSON, changesAsText } from './report.js';

type Command = (args: string[], context: Context) => Promise<void>;

const require = createRequire(import.meta.url);

export const CHANGESET_COMMAND: string = require.resolve('@changesets/cli/bin.js');

const COMMANDS: Record<string, Command> = {
  async diff(args, context) {
    const { values, positionals } = parseArguments({ args, options: { json: FLAG }, allowPositionals: true });
    const [older, newer, extra] = positionals.map((each) => locationOf(each, context));
    if (!older || !newer || extra) throw usageError('diff takes two certdata files, OLD and NEW.');
    const changes = compareRoots((await readTrustList(older)).roots, await readTrustList(newer), new Date());
    context.log(values.json ? changesAsJSON(changes) : changesAsText(changes));
  },

  async update(args, context) {
    const { values } = parseArguments({ args, options: { ...UPDATE_OPTIONS, 'dry-run': FLAG, json: FLAG } });
    const dryRun = values['dry-run'];
    const { changes, edits } = await update(context.repository, { ...updateOptions(values, context), dryRun });
    if (values.json) return context.log(changesAsJSON(changes));
    context.log(changesAsText(changes));
    const [wrote, removed] = dryRun ? ['Would write', 'Would remove'] : ['Wrote', 'Removed'];
    for (const { path, text } of edits) context.log(`${text === null ? removed : wrote} ${path}`);
  },

  async version(args, { repository, env, log }) {
    parseArguments({ args });
    await applyEdits(repository, await finishRelease(repository));
    log(await run(process.execPath, [CHANGESET_COMMAND, 'version'], { cwd: repository, env }));
  },

  async propose(args, context) {
    const options = updateOptions(parseArguments({ args, options: UPDATE_OPTIONS }).values, context);
    context.log(await propose(context.repository, connect(context.env), { ...options, env: context.env }));
  },

  async merge(args, { env, log }) {
    parseArguments({ args });
    await mergeGreenPullRequest(connect(env), log);
  },

  async 'publish-advisories'(args, { repository, env, log }) {
    const { values } = parseArguments({ args, options: { registry: STRING, deprecate: FLAG } });
    const registry = urlOf(values.registry ?? env.npm_config_registry ?? 'https://registry.npmjs.org');
    await publishAdvisories(repository, connect(env), { registry, deprecate: values.deprecate, env, log });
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
