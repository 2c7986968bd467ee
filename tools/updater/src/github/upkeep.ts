// A bot that has stopped looks the same as a list that has not changed. These keep it from stopping unseen.
import { codeBlock, codeSpan } from '../text.js';
import type { GitHub } from './client.js';

export const SCHEDULED_WORKFLOWS = ['update.yml', 'release.yml'];

const MAX_LOG_LENGTH = 5000;

export interface FailedRun {
  readonly workflow: string;
  readonly runId?: string;
  readonly log?: string;
}

/** Keeps one open issue for each workflow that fails, with its latest failure. */
export async function reportFailure({ api, repo, url }: GitHub, { workflow, runId, log }: FailedRun): Promise<string> {
  const title = `The ${workflow} workflow needs a maintainer`;
  const body = [
    `${codeSpan(workflow)} has failed. Until it passes, users may not get Mozilla's changes.`,
    `See the run at ${url}/actions${runId ? `/runs/${runId}` : ''}, and "When the bot stops" in \`docs/bot.md\`.`,
    ...(log?.trim() ? [codeBlock(log.trim().slice(-MAX_LOG_LENGTH))] : []),
  ].join('\n\n');

  const issues = await api.paginate('GET /repos/{owner}/{repo}/issues', { ...repo, state: 'open', per_page: 100 });
  const open = issues.find((issue) => issue.title === title && issue.user?.type === 'Bot' && !issue.pull_request);
  if (open === undefined) {
    return `Opened ${(await api.request('POST /repos/{owner}/{repo}/issues', { ...repo, title, body })).data.html_url}`;
  }
  await api.request('PATCH /repos/{owner}/{repo}/issues/{issue_number}', { ...repo, issue_number: open.number, body });
  return `Refreshed ${open.html_url}`;
}

/**
 * GitHub turns a public repository's schedules off after 60 quiet days, and Mozilla's list can rest for longer.
 * Enabling a workflow starts the count again. One that the owner has turned off stays off.
 */
export async function keepSchedulesAlive({ api, repo }: GitHub, log: (line: string) => void): Promise<void> {
  for (const workflow_id of SCHEDULED_WORKFLOWS) {
    const workflow = { ...repo, workflow_id };
    const { data } = await api.request('GET /repos/{owner}/{repo}/actions/workflows/{workflow_id}', workflow);
    const isWanted = data.state !== 'disabled_manually';
    if (isWanted) await api.request('PUT /repos/{owner}/{repo}/actions/workflows/{workflow_id}/enable', workflow);
    log(`${workflow_id}: ${isWanted ? 'enabled' : 'turned off by hand, and left so'}`);
  }
}
