import { createServer, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { listen } from '@x/test-pki/servers';
import { messageOf } from '../../errors.js';
import { issueRoutes, type StoredIssue, type StoredRun, type WorkflowStates, workflowRoutes } from './actions.js';
import { advisoryRoutes, type StoredAdvisory } from './advisories.js';
import { type Git, pullRoutes, type StoredPull } from './pulls.js';
import type { Reply, Route } from './routes.js';
import { newSettings, privateSettingsRoutes, publicSettingsRoutes, type Settings } from './settings.js';

const REPOSITORY = 'example/roots';
const TOKEN = 'a-token-for-the-stand-in';
const MAX_PAGE_SIZE = 100;

export interface GitHubStandIn {
  /** The variables that point the updater here. */
  readonly env: Record<string, string>;
  readonly advisories: StoredAdvisory[];
  readonly pulls: StoredPull[];
  readonly issues: StoredIssue[];
  readonly runs: StoredRun[];
  readonly workflows: WorkflowStates;
  readonly settings: Settings;
  /** Stands between each request and its answer. A test replaces it to watch requests, or to stage a fault. */
  intercept: (request: string, answer: () => Promise<Reply>) => Promise<Reply>;
}

function onePage(items: readonly unknown[], url: URL): Reply {
  const start = Number(url.searchParams.get('after') ?? 0);
  const end = start + Math.min(Number(url.searchParams.get('per_page') ?? 30), MAX_PAGE_SIZE);
  const next = new URL(url);
  next.searchParams.set('after', String(end));
  return {
    status: 200,
    headers: end < items.length ? { link: `<${next}>; rel="next"` } : {},
    body: items.slice(start, end),
  };
}

interface Routes {
  readonly withToken: readonly Route[];
  readonly without: readonly Route[];
}

async function answer(routes: Routes, request: IncomingMessage, url: URL): Promise<Reply> {
  const { authorization } = request.headers;
  if (authorization && authorization !== `token ${TOKEN}`) return { status: 401, body: { message: 'Bad credentials' } };
  const body: unknown = JSON.parse((await text(request)) || '{}');
  const open = authorization ? routes.withToken : routes.without;
  for (const route of `${url.pathname}/`.startsWith(`/repos/${REPOSITORY}/`) ? open : []) {
    const reply = await route(request.method ?? '', url, body);
    if (reply !== undefined) return Array.isArray(reply.body) ? onePage(reply.body, url) : reply;
  }
  return { status: 404, body: { message: 'Not Found' } };
}

/** Without `git` it has no pull requests. */
export async function startGitHub(git?: Git): Promise<GitHubStandIn> {
  const server = createServer();
  const origin = `http://127.0.0.1:${(await listen(server)).port}`;
  const page = `${origin}/${REPOSITORY}`;
  const github: GitHubStandIn = {
    env: { GITHUB_API_URL: origin, GITHUB_SERVER_URL: origin, GITHUB_REPOSITORY: REPOSITORY, GITHUB_TOKEN: TOKEN },
    advisories: [],
    pulls: [],
    issues: [],
    runs: [],
    workflows: new Map(),
    settings: newSettings(REPOSITORY),
    intercept: (_, proceed) => proceed(),
  };
  const withToken = [
    ...publicSettingsRoutes(github.settings, true),
    ...privateSettingsRoutes(github.settings),
    ...advisoryRoutes(github.advisories, page),
    ...issueRoutes(github.issues, page),
    ...workflowRoutes(github.workflows, github.runs),
    ...(git === undefined ? [] : pullRoutes(github.pulls, page, git)),
  ];
  const routes = { withToken, without: publicSettingsRoutes(github.settings, false) };

  server.on('request', async (request, response) => {
    const url = new URL(request.url ?? '/', origin);
    const reply = await github
      .intercept(`${request.method} ${url.pathname}`, () => answer(routes, request, url))
      .catch((error): Reply => ({ status: 500, body: { message: messageOf(error) } }));
    response.writeHead(reply.status, { 'content-type': 'application/json', ...reply.headers });
    response.end(JSON.stringify(reply.body));
  });
  return github;
}
