import { setImmediate } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { Sequencer } from '../../src/log/sequencer.js';

const count = (length) => Array.from({ length }, (_, index) => index);

test('commits what arrives together in batches, in order, and gives each its own result', async () => {
  const batches = [];
  const sequencer = new Sequencer(async (items) => {
    batches.push(items);
    return items.map((item) => `result ${item}`);
  });
  const results = await Promise.all(count(300).map((item) => sequencer.submit(item)));
  expect(results).toEqual(count(300).map((item) => `result ${item}`));
  expect(batches).toEqual([count(256), count(300).slice(256)]);
});

test('answers nothing, and begins no other batch, before the commit has finished', async () => {
  const commits = [];
  const answered = [];
  const sequencer = new Sequencer((items) => new Promise((resolve) => commits.push(() => resolve(items))));
  const turns = async () => {
    for (const _ of count(3)) await setImmediate();
  };
  for (const item of ['first', 'second']) {
    sequencer.submit(item).then((result) => answered.push(result));
    await turns();
  }
  expect([commits.length, answered]).toEqual([1, []]);
  commits[0]();
  await turns();
  expect([commits.length, answered]).toEqual([2, ['first']]);
  commits[1]();
  await sequencer.idle();
});

test('a commit that fails fails its whole batch, and not the next', async () => {
  const failure = new Error('disk full');
  const sequencer = new Sequencer(async (items) => (items.includes('bad') ? Promise.reject(failure) : items));
  const outcomes = await Promise.allSettled([sequencer.submit('good'), sequencer.submit('bad')]);
  expect(outcomes.map(({ reason }) => reason)).toEqual([failure, failure]);
  expect(await sequencer.submit('next')).toBe('next');
});

test('refuses more than it can hold, until there is room again', async () => {
  const sequencer = new Sequencer(async (items) => items);
  const accepted = count(4096).map((item) => sequencer.submit(item));
  await expect(sequencer.submit('too many')).rejects.toMatchObject({ code: 'ERR_LOG_UNAVAILABLE' });
  await Promise.all(accepted);
  expect(await sequencer.submit('later')).toBe('later');
});
