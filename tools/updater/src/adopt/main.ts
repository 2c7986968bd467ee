import { FLAG, parseArguments, STRING, usageError } from '../cli/arguments.js';
import { runProgram } from '../cli/process.js';
import { applyEdits } from '../files.js';
import { run } from '../run.js';
import { CHECK_STEP, formatSteps, setUpSteps } from '../setup/steps.js';
import { quoted } from '../text.js';
import { planAdoption } from './adopt.js';
import type { Identity } from './rename.js';

const HELP = `Gives the project your names, and prints the steps that remain until its bot runs.

Usage: pnpm adopt --scope @NAME --repo OWNER/NAME

  --scope @NAME        Your user or organization on npm.
  --repo OWNER/NAME    Your repository on GitHub, with the capitals that it has there.

It changes only the files here, and can be run again.`;

function readIdentity({ scope, repo }: Partial<Identity>): Identity {
  if (scope === undefined || repo === undefined) throw usageError('adopt needs both --scope and --repo.');
  if (!/^@[a-z\d][a-z\d._-]{0,99}$/.test(scope)) {
    throw usageError(`--scope takes a scope of npm, in lower case, such as @acme, not ${quoted(scope)}.`);
  }
  // As it is copied from a browser, or from a git remote.
  const bare = repo.replace(/^(https:\/\/|git@)github\.com[/:]/, '').replace(/(\.git)?\/?$/, '');
  if (!/^[a-z\d][a-z\d-]{0,38}\/(?!\.\.?$)[\w.-]{1,100}$/i.test(bare)) {
    throw usageError(`--repo takes a repository on GitHub, such as acme/roots, not ${quoted(repo)}.`);
  }
  return { scope, repo: bare };
}

await runProgram(async (args, { repository, env, log }) => {
  const { values } = parseArguments({ args, options: { scope: STRING, repo: STRING, help: { ...FLAG, short: 'h' } } });
  if (values.help) return log(HELP);
  const identity = readIdentity(values);
  const { edits, packages } = await planAdoption(repository, identity);
  await applyEdits(repository, edits);
  log(`Wrote ${edits.length} files. Linking the packages under their new names, and formatting.`);
  await run('pnpm', ['install', '--frozen-lockfile', '--prefer-offline'], { cwd: repository, env });
  await run('pnpm', ['format'], { cwd: repository, env });
  const steps = Object.values(setUpSteps({ repo: identity.repo, packages }));
  log(`\nWhat remains, with GitHub's gh:\n\n${formatSteps([...steps, CHECK_STEP])}`);
});
