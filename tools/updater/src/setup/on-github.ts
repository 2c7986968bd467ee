import { messageOf } from '../errors.js';
import { type GitHub, statusOf } from '../github/client.js';
import { CI_WORKFLOW } from '../github/merge.js';
import { BASE_BRANCH } from '../github/pull-requests.js';
import { SCHEDULED_WORKFLOWS } from '../github/upkeep.js';
import { type Finding, required } from './finding.js';
import { ENVIRONMENT, TOKEN_LIFETIME_DAYS } from './steps.js';

const WORKFLOWS = [CI_WORKFLOW, 'merge.yml', ...SCHEDULED_WORKFLOWS];

/** For a thing that anybody can read once it exists. */
function unlessAbsent<T>(request: Promise<{ data: T }>): Promise<T | undefined> {
  return request.then(
    ({ data }) => data,
    (error: unknown) => (statusOf(error) === 404 ? undefined : Promise.reject(error)),
  );
}

/** GitHub answers 401, 403 or 404 to those who may not look, and none of them means that a thing is missing. */
async function looking(subject: string, look: () => Promise<Finding[]>): Promise<Finding[]> {
  try {
    return await look();
  } catch (error) {
    const isHidden = [401, 403, 404].includes(statusOf(error) ?? 0) && !/rate limit/i.test(messageOf(error));
    if (!isHidden) return [{ status: 'failed', text: messageOf(error) }];
    return [{ status: 'cannot see', text: `${subject}: that takes an administrator's GITHUB_TOKEN.` }];
  }
}

async function workflows({ api, repo }: GitHub): Promise<Finding[]> {
  const all = await api.paginate('GET /repos/{owner}/{repo}/actions/workflows', { ...repo, per_page: 100 });
  return WORKFLOWS.map((file) => {
    const state = all.find(({ path }) => path === `.github/workflows/${file}`)?.state;
    if (state === undefined) return { status: 'missing', text: `GitHub has no ${file}.`, step: 'repository' };
    const cure = `gh workflow enable ${file} --repo ${repo.owner}/${repo.repo}`;
    return required(state === 'active', `${file} is on.`, `${file} is off (${state}). Run: ${cure}`);
  });
}

async function privateReports({ api, repo }: GitHub): Promise<Finding[]> {
  const { data } = await api.request('GET /repos/{owner}/{repo}/private-vulnerability-reporting', repo);
  const subject = 'Private vulnerability reporting';
  return [
    required(data.enabled, `${subject} is on.`, `${subject} is off, and SECURITY.md sends people there.`, 'settings'),
  ];
}

async function environment({ api, repo }: GitHub): Promise<Finding[]> {
  const query = { ...repo, environment_name: ENVIRONMENT };
  const subject = `The environment "${ENVIRONMENT}"`;
  const found = await unlessAbsent(api.request('GET /repos/{owner}/{repo}/environments/{environment_name}', query));
  if (found === undefined) return [{ status: 'missing', text: `${subject} does not exist.`, step: 'environment' }];
  const route = 'GET /repos/{owner}/{repo}/environments/{environment_name}/deployment-branch-policies';
  const hasList = found.deployment_branch_policy?.custom_branch_policies === true;
  const policies = hasList ? (await api.request(route, query)).data.branch_policies : [];
  const isMainOnly = policies.map(({ name }) => name).join() === BASE_BRANCH;
  const alone = `${BASE_BRANCH} alone`;
  return [required(isMainOnly, `${subject} is for ${alone}.`, `${subject} is not for ${alone}.`, 'environment')];
}

async function variables({ api, repo }: GitHub): Promise<Finding[]> {
  const all = await api.paginate('GET /repos/{owner}/{repo}/actions/variables', { ...repo, per_page: 30 });
  const value = (wanted: string): string | undefined => all.find(({ name }) => name === wanted)?.value;
  const lack = 'The repository has no variable BOT_CLIENT_ID, so only CI runs.';
  return [
    required(Boolean(value('BOT_CLIENT_ID')), 'BOT_CLIENT_ID is set.', lack, 'app'),
    value('AUTO_MERGE')?.toLowerCase() === 'true'
      ? { status: 'ok', text: 'AUTO_MERGE is on.' }
      : { status: 'off', text: 'AUTO_MERGE is off, so a maintainer merges each update.' },
  ];
}

/** GitHub tells only when the token was stored. It was made no later than that. */
function deprecationToken(storedAt: string | undefined, now: Date): Finding {
  if (storedAt === undefined)
    return { status: 'off', text: 'There is no NPM_DEPRECATE_TOKEN, so nothing is deprecated.' };
  const end = new Date(Date.parse(storedAt) + TOKEN_LIFETIME_DAYS * 86_400_000);
  const when = `by ${end.toISOString().slice(0, 10)} at the latest`;
  return required(
    end > now,
    `NPM_DEPRECATE_TOKEN expires ${when}.`,
    `NPM_DEPRECATE_TOKEN expired ${when}.`,
    'deprecation',
  );
}

async function secrets({ api, repo }: GitHub, now: Date): Promise<Finding[]> {
  const all = await api.paginate('GET /repos/{owner}/{repo}/actions/secrets', { ...repo, per_page: 100 });
  const storedAt = (wanted: string): string | undefined => all.find(({ name }) => name === wanted)?.updated_at;
  const lack = 'The repository has no secret BOT_PRIVATE_KEY.';
  return [
    required(storedAt('BOT_PRIVATE_KEY') !== undefined, 'BOT_PRIVATE_KEY is set.', lack, 'app'),
    deprecationToken(storedAt('NPM_DEPRECATE_TOKEN'), now),
  ];
}

async function everything(github: GitHub, now: Date): Promise<Finding[]> {
  const { api, repo } = github;
  const name = `${repo.owner}/${repo.repo}`;
  const found = await unlessAbsent(api.request('GET /repos/{owner}/{repo}', repo));
  if (found === undefined) {
    return [
      { status: 'missing', text: `There is no public repository ${name}.`, step: 'repository' },
      { status: 'cannot see', text: 'Anything else on GitHub, until there is.' },
    ];
  }
  // GitHub forgives other capitals and an old name. npm's check of provenance does not.
  if (found.full_name !== name) {
    const cure = `pnpm adopt --scope @NAME --repo ${found.full_name}`;
    return [{ status: 'missing', text: `GitHub calls ${name} ${found.full_name}. Run: ${cure}` }];
  }
  const { allow_squash_merge: canSquash, default_branch: branch } = found;
  return [
    required(!found.private, `${name} is public.`, `${name} is private, and can publish no advisory. Make it public.`),
    required(
      branch === BASE_BRANCH,
      `Its default branch is ${branch}.`,
      `Its default branch is not ${BASE_BRANCH}.`,
      'settings',
    ),
    required(found.has_issues, 'Issues are on.', 'Issues are off, so the bot cannot report a failure.', 'settings'),
    typeof canSquash === 'boolean'
      ? required(canSquash, 'Squash merges are allowed.', 'Squash merges are not allowed.', 'settings')
      : { status: 'cannot see', text: "Squash merges: that takes an administrator's GITHUB_TOKEN." },
    ...(await looking('Private vulnerability reporting', () => privateReports(github))),
    ...(await looking('The workflows', () => workflows(github))),
    ...(await looking('The environment', () => environment(github))),
    ...(await looking('The variables', () => variables(github))),
    ...(await looking('The secrets', () => secrets(github, now))),
    { status: 'cannot see', text: 'Whether the App is installed, with its permissions and that key: a run shows it.' },
    { status: 'cannot see', text: "Whether Renovate is installed, and an organization's secrets and variables." },
  ];
}

export function examineGitHub(github: GitHub, now: Date): Promise<Finding[]> {
  return everything(github, now).catch((error: unknown) => [{ status: 'failed', text: messageOf(error) }]);
}
