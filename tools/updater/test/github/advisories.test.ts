import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { serveFiles } from '@x/test-pki/servers';
import { publishAdvisories } from '../../src/github/advisories.js';
import { connect } from '../../src/github/client.js';
import { startGitHub } from '../../src/rehearsal/github/server.js';
import { configureNpm } from '../../src/rehearsal/sandbox.js';
import { cleanEnvironment, editAdvisory, entry, failure, makeRepository, updateTo, write } from '../fixtures.js';

const [a, b] = [entry('Root A'), entry('Root B')];
const setVersion = (repository, version) =>
  write(repository, 'packages/fallback/package.json', { name: '@x/fallback', version });

/** A repository that has released each list in turn, from 1.1.0 on, and a registry that has `versions`. */
async function setUp(versions = ['1.0.0', '1.1.0'], lists = [[]]) {
  const repository = makeRepository([a]);
  for (const [index, list] of lists.entries()) {
    await updateTo(repository, list);
    rmSync(join(repository, `.changeset/roots-1.${index + 1}.0.md`));
    setVersion(repository, `1.${index + 1}.0`);
  }
  const [github, { files, url }] = [await startGitHub(), await serveFiles()];
  if (versions.length > 0) {
    files['/@x%2ffallback'] = JSON.stringify({ versions: Object.fromEntries(versions.map((each) => [each, {}])) });
  }
  const [waits, lines] = [[], []];
  const client = connect(github.env, async (ms) => waits.push(ms));
  const options = { registry: new URL(url('/')), env: {}, log: (line) => lines.push(line) };
  const publish = (more = {}) => publishAdvisories(repository, client, { ...options, ...more });
  return { repository, github, files, url, waits, lines, publish };
}

describe('publish-advisories', () => {
  test("publishes in GitHub's spelling, with a maintainer's edits", async () => {
    const { repository, github, publish } = await setUp();
    editAdvisory(repository, '1.1.0', (each) =>
      Object.assign(each, { references: [{ type: 'WEB', url: 'https://example.com/why' }] }),
    );
    await publish();
    expect(github.advisories).toMatchObject([
      {
        state: 'published',
        severity: 'medium',
        cwe_ids: ['CWE-345'],
        summary: expect.stringContaining('"Root A"'),
        description: expect.stringMatching(new RegExp(`${a.root.sha256}.*<https://example.com/why>`, 's')),
        vulnerabilities: [
          {
            package: { ecosystem: 'npm', name: '@x/fallback' },
            vulnerable_version_range: '>= 1.0.0, < 1.1.0',
            patched_versions: '1.1.0',
          },
        ],
      },
    ]);
  });

  test('gives a root that came back and left again two ranges', async () => {
    const { github, publish } = await setUp(['1.3.0'], [[], [a], []]);
    await publish();
    const ranges = github.advisories[2].vulnerabilities.map((each) => each.vulnerable_version_range);
    expect(ranges).toEqual(['>= 1.0.0, < 1.1.0', '>= 1.2.0, < 1.3.0']);
  });

  test.each([[[]], [['1.0.0']], [['1.0.0', '1.2.0-beta.1']]])('waits while the registry has %j', async (versions) => {
    const { github, lines, publish } = await setUp(versions);
    await publish();
    expect(github.advisories).toEqual([]);
    expect(lines).toEqual([expect.stringContaining('waiting')]);
  });

  test('waits if the version on the registry is another release than that of the update', async () => {
    const { repository, github, publish } = await setUp(['1.0.0', '1.1.0'], []);
    await updateTo(repository, []);
    setVersion(repository, '1.1.0');
    await publish();
    expect(github.advisories).toEqual([]);
  });

  test('names the next version as the fix if the fixed one never reached the registry', async () => {
    const { github, publish } = await setUp(['1.10.0', '1.0.0', '1.2.0']);
    await publish();
    expect(github.advisories[0].vulnerabilities[0].patched_versions).toBe('1.2.0');
  });

  test('passes over a withdrawn advisory', async () => {
    const { repository, github, publish } = await setUp();
    editAdvisory(repository, '1.1.0', (each) => Object.assign(each, { withdrawn: each.modified }));
    await publish();
    expect(github.advisories).toEqual([]);
  });

  const crashes = [2, 3, 4, 5].flatMap((request) => [
    [request, 'before'],
    [request, 'after'],
  ]);
  test.each(crashes)(
    'finishes with no duplicate after a crash at request %i, %s it took effect',
    async (request, when) => {
      const { github, publish } = await setUp(['1.1.0', '1.2.0'], [[], [b]]);
      let count = 0;
      github.intercept = async (_, answer) => {
        if (++count !== request) return answer();
        if (when === 'after') await answer();
        return { status: 502 };
      };
      await expect(publish()).rejects.toMatchObject(failure('ERR_GITHUB', /502/));
      await publish();
      await publish();
      expect(github.advisories.map(({ state }) => state)).toEqual(['published', 'published']);
    },
  );

  test('finds its advisory on a later page, and leaves it closed if a maintainer closed it', async () => {
    const { github, publish } = await setUp();
    await publish();
    github.advisories[0].state = 'closed';
    github.advisories.push(...Array(230).fill({ state: 'published', description: null }));
    await publish();
    expect(github.advisories).toHaveLength(231);
    expect(github.advisories[0].state).toBe('closed');
  });

  test("is not held back by its marker in a stranger's report", async () => {
    const { github, publish } = await setUp();
    github.advisories.push({ state: 'triage', description: '<!-- x_roots-1.1.0 -->', submission: { accepted: false } });
    await publish();
    expect(github.advisories.map(({ state }) => state)).toEqual(['triage', 'published']);
  });

  test("keeps a description within GitHub's limit, and still finds it again", async () => {
    const { repository, github, publish } = await setUp();
    editAdvisory(repository, '1.1.0', (each) => Object.assign(each, { details: 'A line.\n'.repeat(10_000) }));
    await publish();
    await publish();
    expect(github.advisories).toMatchObject([
      { state: 'published', description: expect.stringContaining('The rest is in') },
    ]);
  });

  test.each([
    ['Retry-After', 429, { 'retry-after': '7' }, 'Too many', 7000],
    ['a secondary limit', 403, {}, 'You have exceeded a secondary rate limit', 60_000],
    ['a spent quota', 403, { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '1' }, 'Spent', 1000],
  ])('waits out %s', async (_, status, headers, message, waitMs) => {
    const { github, waits, publish } = await setUp();
    let count = 0;
    github.intercept = async (_, answer) => (++count % 2 === 1 ? { status, headers, body: { message } } : answer());
    await publish();
    expect(waits).toEqual([waitMs, waitMs, waitMs]);
    expect(github.advisories).toMatchObject([{ state: 'published' }]);
  });

  test('gives up on a rate limit that does not lift, and does not call it a missing permission', async () => {
    const { github, waits, publish } = await setUp();
    github.intercept = async () => ({ status: 403, headers: { 'retry-after': '1' }, body: { message: 'Slow down' } });
    await expect(publish()).rejects.toMatchObject(failure('ERR_GITHUB', /Slow down/));
    expect(waits).toHaveLength(3);
  });

  test("publishes though npm's token has expired, and then says what to renew", async () => {
    const { github, files, url, publish } = await setUp();
    files['/@x%2ffallback?write=true'] = (_, response) => response.writeHead(401).end('{}');
    const clean = cleanEnvironment();
    const env = { ...clean, ...(await configureNpm(clean.HOME, url(''))) };
    await expect(publish({ deprecate: true, env })).rejects.toMatchObject(
      failure('ERR_PERMISSION', /90 days.*NPM_DEPRECATE_TOKEN/),
    );
    expect(github.advisories).toMatchObject([{ state: 'published' }]);
  });

  test('names the missing permission', async () => {
    const { github, waits, publish } = await setUp();
    const forbidden = { status: 403, body: { message: 'Resource not accessible by integration' } };
    github.intercept = async (request, answer) => (request.startsWith('POST') ? forbidden : answer());
    await expect(publish()).rejects.toMatchObject(failure('ERR_PERMISSION', /repository_advisories: write/));
    expect(waits).toEqual([]);
  });
});
