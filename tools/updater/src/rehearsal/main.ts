import { readFile } from 'node:fs/promises';
import { pathToFileURL } from 'node:url';
import { type Context, FLAG, parseArguments, pathOf, usageError } from '../cli/arguments.js';
import { runProgram } from '../cli/process.js';
import { readTrustList } from '../roots/certdata.js';
import { compareRoots } from '../roots/changes.js';
import { type Lists, makeLists } from './lists.js';
import { withStage } from './stage.js';
import { playStory } from './story.js';

const HELP = `Plays releases from changes at Mozilla to "npm audit fix", in a temporary copy and on loopback.

Usage: pnpm rehearse [--short] [OLD NEW]

It makes lists of its own, and makes handshakes too. --short ends after the first release of the roots.
OLD and NEW are certdata files, for that one release with no handshakes.`;

async function chooseLists(files: readonly string[], context: Context): Promise<Lists> {
  const [older, newer, extra] = files.map((file) => pathToFileURL(pathOf(file, context)));
  if (!older) return makeLists();
  if (!newer || extra) throw usageError('rehearse takes two certdata files, OLD and NEW, or none.');
  if (compareRoots((await readTrustList(older)).roots, await readTrustList(newer), new Date()).length === 0) {
    throw usageError('The two lists have the same TLS roots, so there is nothing to release.');
  }
  return { older: await readFile(older), newer: await readFile(newer), sites: [] };
}

await runProgram(async (args, context) => {
  const { values, positionals } = parseArguments({
    args,
    options: { help: FLAG, short: FLAG },
    allowPositionals: true,
  });
  if (values.help) return context.log(HELP);
  const lists = await chooseLists(positionals, context);
  const isShort = values.short === true || positionals.length > 0;
  await withStage((stage) => playStory(stage, lists, isShort, context.log));
});
