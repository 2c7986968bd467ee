// The set-up, in the order that works. `pnpm adopt` prints these steps, and `doctor` those that are missing.
import { BASE_BRANCH, VERSION_BRANCH } from '../github/pull-requests.js';

export interface Names {
  /** OWNER/NAME on GitHub. */
  readonly repo: string;
  readonly packages: readonly string[];
}

export interface Step {
  readonly title: string;
  /** Commands for a shell, with comments for what no command can do. */
  readonly lines: readonly string[];
}

export const RELEASE_WORKFLOW = 'release.yml';
export const ENVIRONMENT = 'npm';

/** npm's limit for a token that can write. */
export const TOKEN_LIFETIME_DAYS = 90;

export function setUpSteps({ repo, packages }: Names) {
  const here = `--repo ${repo}`;
  const environment = `repos/${repo}/environments/${ENVIRONMENT}`;
  const publisher = `--file ${RELEASE_WORKFLOW} ${here} --env ${ENVIRONMENT} --allow-publish --yes`;
  return {
    repository: {
      title: 'Push to a public repository.',
      lines: [
        "git add --all && git commit --message 'Adopt the project'",
        `gh repo view ${repo} || gh repo create ${repo} --public`,
        `git config remote.origin.url https://github.com/${repo}.git`,
        `git push origin HEAD:${BASE_BRANCH}`,
      ],
    },
    settings: {
      title: 'Let the bot open issues and merge, and let people report in private.',
      lines: [
        `gh repo edit ${repo} --default-branch ${BASE_BRANCH} --enable-issues --enable-squash-merge`,
        `gh api --method PUT repos/${repo}/private-vulnerability-reporting`,
      ],
    },
    firstPublish: {
      title: 'Publish by hand, once. Only a package that exists can have a trusted publisher.',
      lines: [
        'npm login',
        'pnpm build',
        'pnpm changeset publish',
        'git push origin --tags',
        'pnpm updater await-release',
      ],
    },
    environment: {
      title: `Make the environment that publishes, for ${BASE_BRANCH} alone.`,
      lines: [
        `gh api --method PUT ${environment} -F 'deployment_branch_policy[protected_branches]=false' -F 'deployment_branch_policy[custom_branch_policies]=true'`,
        `gh api --method POST ${environment}/deployment-branch-policies -f name=${BASE_BRANCH}`,
      ],
    },
    app: {
      title: 'Give the bot a GitHub App.',
      lines: [
        "# Make it in your account's developer settings, with no webhook. Write: contents, pull requests and",
        '# repository security advisories. Read: actions. Install it on this repository alone. Save its key as ~/bot.pem.',
        `gh secret set BOT_PRIVATE_KEY ${here} < ~/bot.pem`,
        `gh variable set BOT_CLIENT_ID ${here}`,
      ],
    },
    versioning: {
      title: 'Get a release of every package ready. Go on only when its pull request is open and green.',
      lines: [
        '# Each package needs a changeset on main. "pnpm adopt" wrote one, and "pnpm changeset" writes another.',
        `gh workflow run ${RELEASE_WORKFLOW} ${here}`,
        `gh run watch ${here}`,
        `gh pr checks ${VERSION_BRANCH} ${here} --watch`,
      ],
    },
    trustedPublishers: {
      title: 'Trust the workflow, and release at once. A publisher that has not published in two days expires.',
      lines: [
        '# This takes npm 11.15 or later, and 2FA. Without --allow-publish the workflow may only stage.',
        ...packages.map((name) => `npm trust github ${name} ${publisher}`),
        `gh pr merge ${VERSION_BRANCH} ${here} --squash`,
      ],
    },
    autoMerge: {
      title: "Optional: release Mozilla's changes with nobody looking.",
      lines: [`gh variable set AUTO_MERGE ${here} --body true`],
    },
    deprecation: {
      title: 'Optional: deprecate the versions that an advisory affects.',
      lines: [
        '# On npmjs.com make a granular token for these packages: "Read and write (stage only)", which cannot publish,',
        `# with "Bypass 2FA". It expires after ${TOKEN_LIFETIME_DAYS} days at most: store a new one before then.`,
        `gh secret set NPM_DEPRECATE_TOKEN ${here}`,
      ],
    },
  } satisfies Record<string, Step>;
}

export const CHECK_STEP: Step = {
  title: 'Check it all.',
  lines: ['GITHUB_TOKEN=$(gh auth token) pnpm updater doctor'],
};

export function formatSteps(steps: readonly Step[]): string {
  const format = ({ title, lines }: Step, index: number): string =>
    [`${index + 1}. ${title}`, ...lines.map((line) => `     ${line}`)].join('\n');
  return steps.map(format).join('\n\n');
}
