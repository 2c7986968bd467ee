import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { run } from '@x/test-pki/run';
import { packageFolder } from '../tls/support/child.js';
import { NO_HOME } from './command.js';

const APP = `require('node:tls').connect(Number(process.env.PORT), 'localhost', function () {
  console.log('connected');
  this.destroy();
}).on('error', (error) => console.log(error.code, error.message));`;

/**
 * A project of someone whose Node cannot connect: app.js, the packages, and a shell to paste a cure in.
 * Its name needs quoting. With `fallback`, the folder of a built @x/fallback, it has that one.
 */
export function createPatient(parent: string, node: string, fallback?: string) {
  const folder = mkdtempSync(join(parent, "it's $a project "));
  const write = (name: string, content: string | Uint8Array, mode?: number) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content, { mode });
    return join(folder, name);
  };
  write('app.js', APP);
  write('bin/x-verify', '#!/bin/sh\nexec node node_modules/@x/verify/dist/cli/main.js "$@"\n', 0o755);
  symlinkSync(node, join(folder, 'bin/node'));

  const modules = join(folder, 'node_modules');
  const installed = join(packageFolder, 'node_modules');
  for (const name of ['package.json', 'dist']) {
    cpSync(join(packageFolder, name), join(modules, '@x/verify', name), { recursive: true });
  }
  for (const name of Object.keys(JSON.parse(readFileSync(join(packageFolder, 'package.json'))).dependencies)) {
    symlinkSync((name === '@x/fallback' && fallback) || join(installed, name), join(modules, name));
  }

  const env: Record<string, string> = { ...NO_HOME, PATH: `${folder}/bin:${process.env.PATH}` };
  const shell = (lines: string[]) => run('bash', ['-ec', lines.join('\n')], { cwd: folder, env });
  const lastLine = ({ stdout, stderr }) => stdout.trim().split('\n').at(-1) || stderr;
  return {
    folder,
    env,
    write,
    /** Makes OneCRL a list of this one block. */
    block(block: object) {
      unlinkSync(join(modules, '@x/onecrl'));
      write(
        'node_modules/@x/onecrl/index.js',
        `const list = [${JSON.stringify(block)}]; exports.blocked = () => list;`,
      );
    },
    files: () => readdirSync(folder).filter((name) => name.endsWith('.pem')),
    connect: async () => lastLine(await shell(['node app.js'])),
    async examine(flags = '', target = 'localhost:$PORT') {
      const { status, stdout, stderr } = await shell([`x-verify ${target} --json ${flags}`]);
      if (stdout === '') throw new Error(stderr);
      return { status, ...JSON.parse(stdout) };
    },
    /** Runs the commands, and then the application. Saving leaves the verdict, and its exit status, as it is. */
    async paste(commands: string[]) {
      const lines = commands
        .filter((line) => line !== 'npm install @x/verify')
        .map((line) => (line.startsWith('x-verify') ? `${line} || [ $? = 1 ]` : line));
      return lastLine(await shell(lines.at(-1)?.endsWith('app.js') ? lines : [...lines, 'node app.js']));
    },
  };
}
