// The two commands that read upstream.
import { messageOf } from '../errors.js';
import { applyEdits } from '../files.js';
import { connect } from '../github/client.js';
import { propose } from '../github/propose.js';
import { printableJSON } from '../text.js';
import { planUpdate } from '../update.js';
import { type Context, chosenLists, FLAG, parseArguments, UPDATE_OPTIONS } from './arguments.js';

/** Nothing is written until every list has been checked. */
export async function updateCommand(args: string[], context: Context): Promise<void> {
  const { repository, log } = context;
  const { values } = parseArguments({ args, options: { ...UPDATE_OPTIONS, 'dry-run': FLAG, json: FLAG } });
  const updates = [];
  for (const [list, options] of chosenLists(values, context)) {
    updates.push({ list, ...(await planUpdate(repository, list, options)) });
  }
  const edits = updates.flatMap((update) => update.edits);
  if (!values['dry-run']) await applyEdits(repository, edits);

  if (values.json)
    return log(printableJSON(Object.assign({}, ...updates.map(({ list, changes }) => list.asJSON(changes)))));
  for (const { list, changes } of updates) log(list.asText(changes));
  const [wrote, removed] = values['dry-run'] ? ['Would write', 'Would remove'] : ['Wrote', 'Removed'];
  for (const { path, text } of edits) log(`${text === null ? removed : wrote} ${path}`);
}

/** Each list has a pull request of its own, so trouble with one does not hold back the other. */
export async function proposeCommand(args: string[], context: Context): Promise<void> {
  const { repository, env, clock, log } = context;
  const lists = chosenLists(parseArguments({ args, options: UPDATE_OPTIONS }).values, context);
  const github = connect(env, clock.wait);
  const failures: unknown[] = [];
  for (const [list, options] of lists) {
    await propose(repository, list, github, { ...options, env }).then(log, (error: unknown) => failures.push(error));
  }
  for (const error of failures.slice(1)) log(messageOf(error));
  if (failures.length > 0) throw failures[0];
}
