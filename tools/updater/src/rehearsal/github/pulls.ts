import type { components } from '@octokit/openapi-types';
import { type Route, route } from './routes.js';

export type StoredPull = Pick<
  components['schemas']['pull-request-simple'],
  'number' | 'html_url' | 'state' | 'title' | 'body' | 'draft'
> & { readonly branch: string; readonly base: string };

/** Runs git in the bare repository that the stand-in hosts. */
export type Git = (...args: string[]) => Promise<string>;

export function pullRoutes(pulls: StoredPull[], page: string, git: Git): Route[] {
  const numbered = (number: string): StoredPull => {
    const pull = pulls.find((each) => each.number === Number(number));
    if (pull === undefined) throw new Error(`There is no pull request ${number}`);
    return pull;
  };
  const withBranches = async (pull: StoredPull) => ({
    ...pull,
    head: { ref: pull.branch, sha: await git('rev-parse', pull.branch), repo: { id: 1 } },
    base: { ref: pull.base, repo: { id: 1 } },
  });

  return [
    route('get', '/repos/{owner}/{repo}/pulls').answer(async ({ path, query }) => {
      const found = pulls.filter(
        ({ state, branch }) => state === query.state && `${path.owner}:${branch}` === query.head,
      );
      return { status: 200, body: await Promise.all(found.map(withBranches)) };
    }),

    route('post', '/repos/{owner}/{repo}/pulls').answer(
      async ({ body: { head, base, title = '', body = null, draft = false } }) => {
        const isOpen = pulls.some(({ state, branch }) => state === 'open' && branch === head);
        const isEmpty = (await git('rev-list', `${base}..${head}`)) === '';
        if (isOpen || isEmpty) return { status: 422, body: { message: 'Validation Failed' } };
        const number = pulls.length + 1;
        const html_url = `${page}/pull/${number}`;
        pulls.push({ number, html_url, state: 'open', title, body, draft, branch: head, base });
        return { status: 201, body: { number, html_url } };
      },
    ),

    route('patch', '/repos/{owner}/{repo}/pulls/{pull_number}').answer(({ path, body }) => {
      const { number, html_url } = Object.assign(numbered(path.pull_number), body);
      return { status: 200, body: { number, html_url } };
    }),

    route('get', '/repos/{owner}/{repo}/pulls/{pull_number}/files').answer(async ({ path }) => {
      const { base, branch } = numbered(path.pull_number);
      const names = await git('diff', '--name-only', '--no-renames', `${base}...${branch}`);
      return { status: 200, body: names.split('\n').map((filename) => ({ filename })) };
    }),

    route('get', '/repos/{owner}/{repo}/compare/{basehead}').answer(async ({ path }) => ({
      status: 200,
      body: { behind_by: Number(await git('rev-list', '--count', '--left-only', path.basehead)) },
    })),

    route('put', '/repos/{owner}/{repo}/pulls/{pull_number}/merge').answer(async ({ path, body }) => {
      const pull = numbered(path.pull_number);
      const { base, branch, title } = pull;
      if (body.sha && body.sha !== (await git('rev-parse', branch))) {
        return { status: 409, body: { message: 'Head branch was modified' } };
      }
      if (await git('rev-list', `${branch}..${base}`))
        return { status: 405, body: { message: 'The branch is behind' } };
      const sha = await git('commit-tree', `${branch}^{tree}`, '-p', base, '-m', title);
      await git('update-ref', `refs/heads/${base}`, sha);
      pull.state = 'closed';
      return { status: 200, body: { sha, merged: true } };
    }),
  ];
}
