import { afterAll, expect, test } from '@jest/globals';
import { run } from '@x/test-pki/run';
import { cleanUp, folderWith, PACKAGE } from './support/command.js';

afterAll(cleanUp);

const HOOKS = `export function resolve(specifier, context, next) {
  if (/^(fastify|pg|prom-client|@electric-sql)\\b/.test(specifier)) throw new Error('loads ' + specifier);
  return next(specifier, context);
}`;

function runWatched(program) {
  const hooks = `${folderWith({ 'hooks.mjs': HOOKS })}/hooks.mjs`;
  const watch = `(await import('node:module')).register(${JSON.stringify(hooks)}, import.meta.url);`;
  return run(process.execPath, ['--input-type=module', '-e', watch + program], { cwd: PACKAGE });
}

test('importing the library loads no server and no database; createLog does', async () => {
  const { stdout } = await runWatched(`
    const library = await import('@x/ct');
    console.log(Object.keys(library).join());
    await library.createLog().catch((error) => console.log(error.cause.message));`);
  expect(stdout.split('\n')).toEqual([
    'CTError,createLog,encodeSCTList,isPrecertificate,logId,validateChain,verifySCT',
    'loads @electric-sql/pglite',
    '',
  ]);
});

test('require() loads it', async () => {
  const { stdout } = await run(process.execPath, ['-p', "typeof require('@x/ct').verifySCT"], { cwd: PACKAGE });
  expect(stdout).toBe('function\n');
});
