import { expect, test } from '@jest/globals';
import { serveFiles } from '@x/test-pki/servers';
import { stageClock } from '../../src/rehearsal/clock.js';
import { failure, temporaryFolder, updater, write } from '../fixtures.js';

const SHOWN = JSON.stringify({ versions: { '1.0.0': {}, '1.1.0': {} } });
const HIDDEN = JSON.stringify({ versions: { '1.0.0': {} } });

/** `answer` gives the registry's status and page for the second package, by the minutes that have passed. */
async function setUp(answer) {
  const [repository, clock, { files, url }] = [temporaryFolder(), stageClock(), await serveFiles()];
  const start = clock.now();
  const minutes = () => Math.floor((clock.now() - start) / 60_000);
  for (const name of ['one', 'two']) write(repository, `packages/${name}/package.json`, { name, version: '1.1.0' });
  files['/one'] = SHOWN;
  files['/two'] = (_, response) => {
    const [status, page] = answer(minutes());
    response.writeHead(status).end(page);
  };
  const wait = (...args) => updater(repository, ['await-release', '--registry', url('/'), ...args], {}, clock);
  return { wait, minutes };
}

test.each([
  ['a version that is hidden', [200, HIDDEN]],
  ['a package that is hidden', [404]],
  ['an outage', [503]],
  ['a maintenance page', [200, '<h1>Back soon</h1>']],
])('await-release waits out %s', async (_, meanwhile) => {
  const { wait, minutes } = await setUp((passed) => (passed < 5 ? meanwhile : [200, SHOWN]));
  expect(await wait()).toMatch(/^Waiting up to 90 minutes for two@1\.1\.0.*shows every package/s);
  expect(minutes()).toBe(5);
});

test('await-release gives up at its bound, and names what is missing', async () => {
  const { wait, minutes } = await setUp(() => [200, HIDDEN]);
  await expect(wait('--minutes', '7')).rejects.toMatchObject(failure('ERR_NOT_SHOWN', /show two@1\.1\.0\. .*by hand/));
  expect(minutes()).toBe(7);
});
