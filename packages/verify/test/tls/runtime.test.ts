import tls from 'node:tls';
import { createAgent } from '@x/verify/tls';
import { errorOf } from '../outcome.js';

afterEach(() => void delete process.versions.bun);

const unsupported = (words) => ({ code: 'ERR_UNSUPPORTED_RUNTIME', message: expect.stringContaining(words) });

test('a client refuses to start on a runtime that imitates Node', () => {
  process.versions.bun = '1';
  expect(errorOf(() => createAgent())).toMatchObject(unsupported('Bun'));
});

test('a client refuses to start on a Node that lacks what it needs', () => {
  const { prototype } = tls.TLSSocket;
  const { _start } = prototype;
  prototype._start = undefined;
  try {
    expect(errorOf(() => createAgent())).toMatchObject(unsupported('_start'));
  } finally {
    prototype._start = _start;
  }
});
