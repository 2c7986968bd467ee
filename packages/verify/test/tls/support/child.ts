import { join } from 'node:path';
import { repositoryRoot } from '@x/test-pki';
import { outputOf } from '@x/test-pki/run';

export const packageFolder = join(repositoryRoot, 'packages', 'verify');

/** Runs the body of a module against the build. It reads `given`, and what it passes to `answer` is returned. */
export async function evaluate(source: string, given: unknown = {}, { flags = [] as string[], env = {} } = {}) {
  const prelude = 'const given = JSON.parse(process.argv[1]); const answer = (it) => console.log(JSON.stringify(it));';
  const args = [...flags, '--input-type=module', '--eval', `${prelude}\n${source}`, JSON.stringify(given)];
  return JSON.parse(await outputOf(process.execPath, args, { cwd: packageFolder, env }));
}
