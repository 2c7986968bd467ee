import type { components } from '@octokit/openapi-types';
import { type Route, route } from './routes.js';

type Schemas = components['schemas'];

export type StoredRun = Pick<Schemas['workflow-run'], 'head_sha' | 'path' | 'status' | 'conclusion'>;
export type WorkflowStates = Map<string, Schemas['workflow']['state']>;
export type StoredIssue = Pick<Schemas['issue'], 'number' | 'html_url' | 'state' | 'title' | 'body'> & {
  readonly user: { readonly type: string };
};

export function workflowRoutes(workflows: WorkflowStates, runs: readonly StoredRun[]): Route[] {
  return [
    route('get', '/repos/{owner}/{repo}/actions/workflows').answer(() => {
      const all = Array.from(workflows, ([file, state]) => ({ path: `.github/workflows/${file}`, state }));
      return { status: 200, body: { total_count: all.length, workflows: all } };
    }),

    route('get', '/repos/{owner}/{repo}/actions/workflows/{workflow_id}').answer(({ path }) => ({
      status: 200,
      body: { state: workflows.get(path.workflow_id) ?? 'active' },
    })),

    route('put', '/repos/{owner}/{repo}/actions/workflows/{workflow_id}/enable').answer(({ path }) => {
      workflows.set(path.workflow_id, 'active');
      return { status: 204 };
    }),

    route('get', '/repos/{owner}/{repo}/actions/workflows/{workflow_id}/runs').answer(({ path, query }) => {
      const found = runs.filter((run) => run.path.endsWith(`/${path.workflow_id}`) && run.head_sha === query.head_sha);
      return { status: 200, body: { total_count: found.length, workflow_runs: found.toReversed() } };
    }),
  ];
}

export function issueRoutes(issues: StoredIssue[], page: string): Route[] {
  return [
    route('get', '/repos/{owner}/{repo}/issues').answer(({ query }) => ({
      status: 200,
      body: issues.filter(({ state }) => state === query.state),
    })),

    route('post', '/repos/{owner}/{repo}/issues').answer(({ body: { title, body } }) => {
      const number = issues.length + 1;
      const html_url = `${page}/issues/${number}`;
      const issue = { number, html_url, state: 'open', title: String(title), body, user: { type: 'Bot' } };
      issues.push(issue);
      return { status: 201, body: issue };
    }),

    route('patch', '/repos/{owner}/{repo}/issues/{issue_number}').answer(({ path, body }) => {
      const issue = issues.find(({ number }) => number === Number(path.issue_number));
      if (issue === undefined) return { status: 404, body: { message: 'Not Found' } };
      issue.body = body.body;
      return { status: 200, body: issue };
    }),
  ];
}
