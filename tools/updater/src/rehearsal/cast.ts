import { join } from 'node:path';
import { repositoryRoot } from '@x/test-pki';
import { CHANGESET_COMMAND, runCommand } from '../cli/commands.js';
import { run } from '../run.js';
import type { Stage } from './stage.js';

/** The commands of the story. Each prints itself and its output, and gives the output back. */
export interface Cast {
  updater(...args: string[]): Promise<string>;
  /** Builds the package and publishes it with changesets. */
  publish(): Promise<void>;
  /** npm, in the app's folder. It must end with the given status. */
  npm(args: readonly string[], status?: number): Promise<string>;
}

export function castOn({ folders, env }: Stage, say: (text: string) => void): Cast {
  const shown = async (command: string, action: () => Promise<string>): Promise<string> => {
    say(`$ ${command}`);
    const output = await action();
    say(output.trim().replace(/^(?=.)/gm, '  '));
    return output;
  };
  return {
    updater: (...args) =>
      shown(`pnpm updater ${args.join(' ')}`, async () => {
        const lines: string[] = [];
        await runCommand(args, { repository: folders.repository, env, log: (text) => lines.push(text) });
        return lines.join('\n');
      }),

    async publish() {
      const PATH = `${join(repositoryRoot, 'node_modules/.bin')}:${env.PATH}`;
      await run('npm', ['run', 'build'], { cwd: join(folders.repository, 'packages/fallback'), env: { ...env, PATH } });
      await shown('pnpm changeset publish', () =>
        run(process.execPath, [CHANGESET_COMMAND, 'publish'], { cwd: folders.repository, env }),
      );
    },

    npm: (args, status) => shown(`npm ${args.join(' ')}`, () => run('npm', args, { cwd: folders.app, env, status })),
  };
}
