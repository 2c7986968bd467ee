import { type Route, route } from './routes.js';

/** A repository's settings. The stand-in starts with those of a new one. */
export interface Settings {
  repository?: {
    full_name: string;
    private: boolean;
    default_branch: string;
    has_issues: boolean;
    allow_squash_merge: boolean;
  };
  hasPrivateReports: boolean;
  /** The branches that may use each environment, or null for any. */
  readonly environments: Map<string, string[] | null>;
  readonly variables: Map<string, string>;
  /** When each was stored. */
  readonly secrets: Map<string, string>;
}

export function newSettings(full_name: string): Settings {
  return {
    repository: { full_name, private: false, default_branch: 'main', has_issues: true, allow_squash_merge: true },
    hasPrivateReports: false,
    environments: new Map(),
    variables: new Map(),
    secrets: new Map(),
  };
}

/** What GitHub shows of a public repository to somebody without a token. */
export function publicSettingsRoutes(settings: Settings, isAdministrator: boolean): Route[] {
  const { environments } = settings;
  return [
    route('get', '/repos/{owner}/{repo}').answer(() => {
      const { repository } = settings;
      if (!repository || (repository.private && !isAdministrator))
        return { status: 404, body: { message: 'Not Found' } };
      return { status: 200, body: { ...repository, ...(isAdministrator ? {} : { allow_squash_merge: undefined }) } };
    }),

    route('get', '/repos/{owner}/{repo}/private-vulnerability-reporting').answer(() => ({
      status: 200,
      body: { enabled: settings.hasPrivateReports },
    })),

    // The API's description leaves out the 404 for an environment that does not exist, which is the server's default.
    async (method, url, body) => {
      const name = /\/environments\/([^/]+)$/.exec(url.pathname)?.[1];
      if (name === undefined || !environments.has(name)) return undefined;
      const policy = environments.get(name) ? { protected_branches: false, custom_branch_policies: true } : null;
      const found = route('get', '/repos/{owner}/{repo}/environments/{environment_name}');
      return found.answer(() => ({ status: 200, body: { name, deployment_branch_policy: policy } }))(method, url, body);
    },

    route('get', '/repos/{owner}/{repo}/environments/{environment_name}/deployment-branch-policies').answer(
      ({ path }) => {
        const branch_policies = (environments.get(path.environment_name) ?? []).map((name) => ({ name }));
        return { status: 200, body: { total_count: branch_policies.length, branch_policies } };
      },
    ),
  ];
}

export function privateSettingsRoutes(settings: Settings): Route[] {
  return [
    route('get', '/repos/{owner}/{repo}/actions/variables').answer(() => {
      const variables = Array.from(settings.variables, ([name, value]) => ({ name, value }));
      return { status: 200, body: { total_count: variables.length, variables } };
    }),

    route('get', '/repos/{owner}/{repo}/actions/secrets').answer(() => {
      const secrets = Array.from(settings.secrets, ([name, updated_at]) => ({ name, updated_at }));
      return { status: 200, body: { total_count: secrets.length, secrets } };
    }),
  ];
}
