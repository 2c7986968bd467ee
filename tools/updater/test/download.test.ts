import { Readable } from 'node:stream';
import { describe, expect, test } from '@jest/globals';
import { serveFiles } from '@x/test-pki/servers';
import { download, readLimited } from '../src/download.js';
import { failure } from './fixtures.js';

const status = (code, headers?) => (_, response) => response.writeHead(code, headers).end('no');
const whole = (_, response) => response.end('the list');

/** Serves each answer in turn, and the last for ever. */
async function downloadFrom(answers, options = {}) {
  const { files, url, requests } = await serveFiles();
  files['/list'] = (request, response) => (answers[requests.length - 1] ?? answers.at(-1))(request, response);
  const waits = [];
  const result = download(new URL(url('/list')), { wait: async (ms) => waits.push(ms), ...options }).then(String);
  return { result, waits, requests };
}

describe('download', () => {
  test('follows a redirect', async () => {
    const { result } = await downloadFrom([status(302, { location: '/list' }), whole]);
    expect(await result).toBe('the list');
  });

  test('waits as long as Retry-After says, in seconds or as a date', async () => {
    const date = new Date(Date.now() + 200_000).toUTCString();
    const { result, waits } = await downloadFrom([
      status(429, { 'retry-after': '17' }),
      status(503, { 'retry-after': date }),
      whole,
    ]);
    expect(await result).toBe('the list');
    expect(waits[0]).toBe(17_000);
    expect(waits[1]).toBeGreaterThan(100_000);
  });

  test('gives up rather than come back sooner than it was told', async () => {
    const { result, requests } = await downloadFrom([status(429, { 'retry-after': '86400' })]);
    await expect(result).rejects.toMatchObject(failure('ERR_DOWNLOAD', /wait of 86400 s/));
    expect(requests).toHaveLength(1);
  });

  test('backs off, and stops after four attempts', async () => {
    const { result, waits } = await downloadFrom([status(500, { 'retry-after': 'soon' })]);
    await expect(result).rejects.toMatchObject(failure('ERR_DOWNLOAD', /status 500, after 4 attempts/));
    expect(waits).toEqual([1000, 2000, 4000]);
  });

  test('does not take a body that was cut short', async () => {
    const cut = (_, response) =>
      response.writeHead(200, { 'content-length': 99 }).write('the', () => response.destroy());
    expect(await (await downloadFrom([cut, whole])).result).toBe('the list');
  });

  test.each([
    ['an answer', () => {}],
    ['the end of a body', (_, response) => response.write('the')],
  ])('does not wait for ever for %s', async (_, stall) => {
    const { result } = await downloadFrom([stall], { timeoutMs: 50 });
    await expect(result).rejects.toMatchObject(failure('ERR_DOWNLOAD', /no whole answer within 0.05 s/));
  });

  test.each([
    ['a missing file', status(404), failure('ERR_NOT_FOUND')],
    ['part of a file', status(206), failure('ERR_DOWNLOAD', /206/)],
    ['endless redirects', status(301, { location: '/list' }), failure('ERR_DOWNLOAD', /redirects/)],
    ['a redirect away from HTTPS', status(301, { location: 'data:,roots' }), failure('ERR_DOWNLOAD', /not HTTPS/)],
  ])('refuses %s at once', async (_, answer, expected) => {
    const { result, waits } = await downloadFrom([answer]);
    await expect(result).rejects.toMatchObject(expected);
    expect(waits).toEqual([]);
  });

  test('does not print the credentials in an address', async () => {
    const { url } = await serveFiles();
    const result = download(new URL(url('/list').replace('//', '//user:secret@')));
    await expect(result).rejects.toMatchObject(failure('ERR_DOWNLOAD', /^(?!.*secret).*credentials/));
  });

  test('stops reading past 64 MB', async () => {
    const chunks = Readable.from(Array(1000).fill(Buffer.alloc(2 ** 20)));
    await expect(readLimited(chunks, 'It')).rejects.toMatchObject(failure('ERR_TOO_LARGE'));
  });
});
