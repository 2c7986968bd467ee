import { jest } from '@jest/globals';
import { withDeadline } from '../../src/net/deadline.js';

test('gives up on work that takes too long', async () => {
  const endless = withDeadline(new AbortController(), 1, 'the peer', () => new Promise(() => {}));
  await expect(endless).rejects.toMatchObject({ code: 'ERR_HANDSHAKE_TIMEOUT' });
});

test('starts no work that has been called off', async () => {
  const [attempt, work] = [new AbortController(), jest.fn(async () => {})];
  attempt.abort('called off');
  await expect(withDeadline(attempt, 1000, 'the peer', work)).rejects.toBe('called off');
  expect(work).not.toHaveBeenCalled();
});

test('tells work that has failed to let go of what it holds', async () => {
  const attempt = new AbortController();
  await expect(withDeadline(attempt, 1000, 'the peer', () => Promise.reject('failed'))).rejects.toBe('failed');
  expect(attempt.signal.reason).toBe('failed');
});
