import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterEach, beforeEach } from '@jest/globals';
import { outputOf, run } from '@x/test-pki/run';

export const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

/** An empty folder for each test, and ways to work in it. */
export function useWorkspace() {
  let cwd;
  beforeEach(() => {
    cwd = mkdtempSync(join(tmpdir(), 'x-keystore-'));
  });
  afterEach(() => rmSync(cwd, { recursive: true, force: true }));

  const path = (name) => join(cwd, name);
  const words = (args) => (typeof args === 'string' ? args.split(' ').filter(Boolean) : args);
  return {
    path,
    list: () => readdirSync(cwd).sort(),
    read: (name) => readFileSync(path(name)),
    text: (name) => readFileSync(path(name), 'utf8'),
    mode: (name) => statSync(path(name)).mode & 0o777,
    write(files) {
      for (const [name, data] of Object.entries(files)) writeFileSync(path(name), data);
    },
    /** What a tool that must succeed prints. */
    tool: (command, args, env = {}) => outputOf(command, words(args), { cwd, env }),
    run: (command, args) => run(command, words(args), { cwd }),
    cli: (args, options = {}) => run(process.execPath, [CLI, ...words(args)], { cwd, ...options }),
  };
}
