import { join } from 'node:path';
import { repositoryRoot } from '@x/test-pki';
import { CHANGESET_COMMAND, runCommand } from '../cli/commands.js';
import type { List } from '../list.js';
import { run } from '../run.js';
import type { Stage } from './stage.js';

/** The voice and the commands of the story. Each command but git prints itself and its output, and gives that back. */
export interface Cast {
  step(title: string): void;
  say(text: string): void;
  updater(...args: string[]): Promise<string>;
  git(...args: string[]): Promise<string>;
  /** Builds the packages of these lists, and publishes with changesets. */
  publish(lists: readonly List[]): Promise<void>;
  /** npm, in the app's folder. It must end with the given status. */
  npm(args: readonly string[], status?: number): Promise<string>;
}

export function castOn({ folders, env, clock }: Stage, log: (text: string) => void): Cast {
  const { repository } = folders;
  let steps = 0;
  const say = (text: string): void => log(text.replace(/^(?=.)/gm, '   '));
  const shown = async (command: string, action: () => Promise<string>): Promise<string> => {
    say(`$ ${command}`);
    const output = await action();
    say(output.trim().replace(/^(?=.)/gm, '  '));
    return output;
  };
  return {
    step: (title) => log(`\n${++steps}. ${title}`),
    say,

    updater: (...args) =>
      shown(`pnpm updater ${args.join(' ')}`, async () => {
        const lines: string[] = [];
        await runCommand(args, { repository, env, clock, log: (text) => lines.push(text) });
        return lines.join('\n');
      }),

    git: (...args) => run('git', args, { cwd: repository, env }),

    async publish(lists) {
      const PATH = `${join(repositoryRoot, 'node_modules/.bin')}:${env.PATH}`;
      const build = ({ folder }: List) =>
        run('npm', ['run', 'build'], { cwd: join(repository, folder), env: { ...env, PATH } });
      await Promise.all(lists.map(build));
      await shown('pnpm changeset publish', () =>
        run(process.execPath, [CHANGESET_COMMAND, 'publish'], { cwd: repository, env }),
      );
    },

    npm: (args, status) => shown(`npm ${args.join(' ')}`, () => run('npm', args, { cwd: folders.app, env, status })),
  };
}
