import { Octokit } from '@octokit/core';
import { paginateRest } from '@octokit/plugin-paginate-rest';
import { type Clock, SYSTEM_CLOCK } from '../clock.js';
import { messageOf, UpdaterError } from '../errors.js';

const Client = Octokit.plugin(paginateRest);

export interface GitHub {
  readonly api: InstanceType<typeof Client>;
  readonly repo: { readonly owner: string; readonly repo: string };
  /** The repository's page. */
  readonly url: string;
}

/** GitHub's limit is 65,535 or 65,536 characters, for advisories, issues and pull requests. */
export const MAX_BODY_LENGTH = 65_000;

const TIME_LIMIT_MS = 60_000;
const ATTEMPTS = 4;
const LONGEST_WAIT_MS = 900_000;

interface Failure {
  readonly message: string;
  readonly response?: { readonly status: number; readonly headers: Record<string, string | undefined> };
}

/**
 * The wait that a rate limit asks for, in any of its three forms. Octokit's throttling plugin ignores a Retry-After
 * unless the message has certain words in it.
 */
function rateLimitWaitMs({ message, response }: Failure): number | undefined {
  if (response?.status !== 403 && response?.status !== 429) return undefined;
  const { 'retry-after': seconds, 'x-ratelimit-remaining': remaining, 'x-ratelimit-reset': reset } = response.headers;
  if (Number(seconds) >= 0) return Number(seconds) * 1000;
  if (remaining === '0' && Number(reset) > 0) return Math.max(0, Number(reset) * 1000 - Date.now()) + 1000;
  return response.status === 429 || /rate limit/i.test(message) ? 60_000 : undefined;
}

/** A write that failed this way may have taken effect, so only reads are tried again. */
function outageWaitMs({ response }: Failure, method: string, attempts: number): number | undefined {
  return method === 'GET' && (response?.status ?? 500) >= 500 ? 1000 * 2 ** (attempts - 1) : undefined;
}

function missingPermission({ response }: Failure, path: string): string {
  const accepted = response?.headers['x-accepted-github-permissions']?.replaceAll('=', ': ');
  if (/^\/repos(\/[^/]+\/[^/]+|itories\/\d+)\/security-advisories/.test(path)) {
    return 'repository_advisories: write, which the token of a workflow never has: use that of a GitHub App';
  }
  return accepted ?? 'that docs/bot.md lists for this command';
}

function explain(failure: Failure, method: string, url: string): UpdaterError {
  const { pathname } = new URL(url);
  const status = failure.response?.status;
  const message = `${method} ${pathname} failed at GitHub${status ? ` with status ${status}` : ''}: ${messageOf(failure)}`;
  if (status !== 403 || rateLimitWaitMs(failure) !== undefined) {
    return new UpdaterError('ERR_GITHUB', message, { cause: failure });
  }
  const remedy = `The token needs the permission ${missingPermission(failure, pathname)}.`;
  return new UpdaterError('ERR_PERMISSION', `${message}\n${remedy}`, { cause: failure });
}

/** The status with which GitHub refused a request. */
export function statusOf(error: unknown): number | undefined {
  return error instanceof UpdaterError ? (error.cause as Failure | undefined)?.response?.status : undefined;
}

/** Takes the variables that GitHub Actions sets. */
export function connect(env: NodeJS.ProcessEnv, wait?: Clock['wait']): GitHub {
  const github = connectAsAnyone(env, wait);
  if (!env.GITHUB_TOKEN) throw new UpdaterError('ERR_USAGE', 'Set GITHUB_TOKEN. See docs/bot.md for its permissions.');
  return github;
}

/** Without a token it can read only what is public. */
export function connectAsAnyone(env: NodeJS.ProcessEnv, wait: Clock['wait'] = SYSTEM_CLOCK.wait): GitHub {
  const [, owner, repo] = /^([\w.-]+)\/([\w.-]+)$/.exec(env.GITHUB_REPOSITORY ?? '') ?? [];
  if (!owner || !repo) throw new UpdaterError('ERR_USAGE', 'Set GITHUB_REPOSITORY to OWNER/NAME.');

  const fetchInTime: typeof fetch = (url, init) => fetch(url, { ...init, signal: AbortSignal.timeout(TIME_LIMIT_MS) });
  const api = new Client({
    auth: env.GITHUB_TOKEN,
    baseUrl: env.GITHUB_API_URL || 'https://api.github.com',
    request: { fetch: fetchInTime },
  });
  api.hook.wrap('request', async (request, options) => {
    for (let attempts = 1; ; attempts++) {
      try {
        return await request(options);
      } catch (error) {
        const failure = error as Failure;
        const waitMs = rateLimitWaitMs(failure) ?? outageWaitMs(failure, options.method, attempts);
        if (waitMs === undefined || waitMs > LONGEST_WAIT_MS || attempts === ATTEMPTS) {
          throw explain(failure, options.method, api.request.endpoint.parse(options).url);
        }
        await wait(waitMs);
      }
    }
  });
  return { api, repo: { owner, repo }, url: `${env.GITHUB_SERVER_URL || 'https://github.com'}/${owner}/${repo}` };
}
