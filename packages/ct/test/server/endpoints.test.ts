import { verify } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { createLeaf, createRoot, generateKey } from '@x/test-pki';
import { parseCertificate } from '@x/verify';
import { createLog, logId, verifySCT } from '../../src/index.js';
import { get, request, submit } from '../support/command.js';
import { announce, ders, issuer, newLeaf, POISON, precertificateSigner, root } from '../support/pki.js';
import { leafHash, MTH, PATH, PROOF } from '../support/rfc6962.js';
import { leafInput, precertEntry, sized, x509Entry } from '../support/sct.js';

const SIZE = 55;
const base64 = (bytes) => bytes.toString('base64');
const list = (...certificates) => Buffer.concat(certificates.map(({ der }) => sized(3, der)));

const key = generateKey('P-256');
let log;
let url;
let empty;
const certificates = Array.from({ length: SIZE }, () => newLeaf());
const scts = [];
const leaves = [];

beforeAll(async () => {
  const locked = key.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: 'secret' });
  log = await createLog({ roots: root.pem, prefix: '/test/2030/', key: locked, password: 'secret' });
  url = await log.listen();
  empty = await get(url, 'get-sth');
  for (const certificate of certificates) {
    const sct = (await submit(url, [certificate, issuer])).body;
    scts.push(sct);
    leaves.push(leafInput(sct.timestamp, x509Entry(certificate)));
  }
});
afterAll(() => log.close());

describe('reading', () => {
  test('the log listens on loopback, under its prefix, with its key', () => {
    expect(log.id).toBe(logId(key));
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/test\/2030$/);
  });

  test('get-sth gives a signed head over every entry that has an SCT', async () => {
    expect(empty).toMatchObject({ tree_size: 0, sha256_root_hash: base64(MTH([])) });
    const head = await get(url, 'get-sth');
    expect(head).toMatchObject({ tree_size: SIZE, sha256_root_hash: base64(MTH(leaves)) });
    const numbers = [head.timestamp, SIZE].map((value) => value.toString(16).padStart(16, '0')).join('');
    const signed = Buffer.concat([Buffer.from(`0001${numbers}`, 'hex'), MTH(leaves)]);
    expect(verify('sha256', signed, log.publicKey, Buffer.from(head.tree_head_signature, 'base64').subarray(4))).toBe(
      true,
    );
  });

  test('get-entries gives 50 at most, and stops at the end of the tree', async () => {
    const extra_data = base64(sized(3, list(issuer, root)));
    const expected = leaves.map((leaf) => ({ leaf_input: base64(leaf), extra_data }));
    expect(await get(url, 'get-entries', { start: 1, end: 54 })).toEqual({ entries: expected.slice(1, 51) });
    expect(await get(url, 'get-entries', { start: 7, end: 7 })).toEqual({ entries: [expected[7]] });
    expect(await get(url, 'get-entries', { start: 52, end: 2n ** 63n - 1n })).toEqual({ entries: expected.slice(52) });
  });

  test.each([
    [0, 1],
    [6, 7],
    [12, 32],
    [54, 55],
  ])('entry %i is proved in the tree of size %i', async (leaf_index, tree_size) => {
    const audit_path = PATH(leaf_index, leaves.slice(0, tree_size)).map(base64);
    const hash = base64(leafHash(leaves[leaf_index]));
    expect(await get(url, 'get-proof-by-hash', { hash, tree_size })).toEqual({ leaf_index, audit_path });
    expect(await log.getProofByHash(leafHash(leaves[leaf_index]), tree_size)).toEqual({ leaf_index, audit_path });
    const { entries } = await get(url, 'get-entries', { start: leaf_index, end: leaf_index });
    expect(await get(url, 'get-entry-and-proof', { leaf_index, tree_size })).toEqual({ ...entries[0], audit_path });
  });

  test('a hash whose "+" was not escaped is understood', async () => {
    const hashes = leaves.map((leaf) => base64(leafHash(leaf)));
    const leaf_index = hashes.findIndex((hash) => hash.includes('+'));
    const { body } = await request(url, `get-proof-by-hash?hash=${hashes[leaf_index]}&tree_size=${SIZE}`);
    expect(body).toMatchObject({ leaf_index });
  });

  test('a hash that is not in the tree of that size is not found', async () => {
    for (const leaf of [leaves[10], Buffer.of()]) {
      const query = new URLSearchParams({ hash: base64(leafHash(leaf)), tree_size: '10' });
      const answer = await request(url, `get-proof-by-hash?${query}`);
      expect(answer).toMatchObject({ status: 404, body: { code: 'ERR_ENTRY_NOT_FOUND' } });
    }
  });

  test.each([
    [0, 0],
    [0, 9],
    [3, 7],
    [32, 55],
    [55, 55],
  ])('get-sth-consistency proves %i against %i', async (first, second) => {
    const consistency = first === 0 ? [] : PROOF(first, leaves.slice(0, second)).map(base64);
    expect(await get(url, 'get-sth-consistency', { first, second })).toEqual({ consistency });
  });

  test('get-roots lists the roots', async () => {
    expect(await get(url, 'get-roots')).toEqual({ certificates: [base64(root.der)] });
  });
});

describe('a bad request gets its cause', () => {
  test.each([
    ['get-entries?start=0', '"end" is missing'],
    ['get-entries?start=0&start=1&end=2', '"start" is given more than once'],
    ['get-entries?start=-1&end=2', '"start" must be a whole number'],
    ['get-entries?start=0&end=1e3', '"end" must be a whole number'],
    ['get-entries?start=5&end=4', '"end" cannot be 4: "start" is 5'],
    ['get-entries?start=55&end=60', '"start" cannot be 55: the size of the tree is 55'],
    ['get-sth-consistency?first=9&second=8', '"first" cannot be 9'],
    ['get-sth-consistency?first=1&second=56', '"second" cannot be 56'],
    [`get-sth-consistency?first=1&second=${'9'.repeat(400)}`, '"second" cannot be'],
    ['get-proof-by-hash?hash=AAAA&tree_size=5', '"hash" must be 32 bytes'],
    [`get-proof-by-hash?hash=${'A'.repeat(43)}=&tree_size=56`, '"tree_size" cannot be 56'],
    ['get-entry-and-proof?leaf_index=5&tree_size=5', '"leaf_index" cannot be 5'],
    ['get-entry-and-proof?leaf_index=5&tree_size=56', '"tree_size" cannot be 56'],
    ['%zz', 'not a valid url'],
  ])('query %#', async (query, cause) => {
    const body = { code: 'ERR_BAD_REQUEST', message: expect.stringContaining(cause) };
    expect(await request(url, query)).toEqual({ status: 400, body });
  });

  const chain = (...items) => JSON.stringify({ chain: items });
  test.each([
    ['', 'not JSON'],
    ['{"chain": [', 'not JSON'],
    ['null', 'must be {"chain"'],
    [chain(), 'from 1 to 10 certificates'],
    [chain(...Array(11).fill('')), 'from 1 to 10 certificates'],
    [chain(7), 'chain[0] is not base64'],
    [chain(root.pem), 'not its PEM'],
    [chain(base64(root.der), 'AAAA'), 'chain[1] is not a certificate'],
    [chain(base64(Buffer.from(root.pem))), 'chain[0] must be the DER'],
  ])('body %#', async (sent, cause) => {
    const body = { code: 'ERR_BAD_REQUEST', message: expect.stringContaining(cause) };
    expect(await request(url, 'add-chain', { method: 'POST', body: sent })).toEqual({ status: 400, body });
  });

  test.each([
    ['add-chain', [createLeaf(createRoot())], 'ERR_UNKNOWN_ISSUER'],
    ['add-chain', [announce().precertificate, issuer], 'ERR_WRONG_ENTRY_TYPE'],
    ['add-pre-chain', [newLeaf(), issuer], 'ERR_WRONG_ENTRY_TYPE'],
    [
      'add-pre-chain',
      [newLeaf({ extensions: [{ ...POISON, critical: false }] }), issuer],
      'ERR_INVALID_PRECERTIFICATE',
    ],
  ])('chain %#, and is not logged', async (endpoint, certificates, code) => {
    expect(await submit(url, certificates, endpoint)).toMatchObject({ status: 400, body: { code } });
    expect((await log.getSTH()).tree_size).toBe(SIZE);
  });

  test('a body over 256 KiB, another method, another path', async () => {
    const post = (body) => request(url, 'add-chain', { method: 'POST', body });
    const padded = chain(...ders(certificates[0], issuer).map(base64)).padEnd(256 * 1024);
    expect(await post(padded)).toEqual({ status: 200, body: scts[0] });
    expect(await post(`${padded} `)).toMatchObject({
      status: 413,
      body: { message: expect.stringContaining('262144') },
    });
    expect(await request(url, 'add-chain')).toMatchObject({ status: 405, body: { message: 'add-chain takes POST.' } });
    expect((await request(url, 'get-sth', { method: 'PUT' })).status).toBe(405);
    expect(await request(url, 'get-all')).toMatchObject({ status: 404, body: { code: 'ERR_BAD_REQUEST' } });
  });
});

describe('in a program', () => {
  test.each([
    [{ dataDir: 'data' }, 'no option "dataDir"'],
    [{ data: '' }, "a folder's path"],
    [{ prefix: null }, 'must be a string'],
    [{ database: 'postgres://127.0.0.1/ct' }, 'needs a "key", or a "data" folder'],
  ])('createLog refuses %j', async (options, cause) => {
    const error = { code: 'ERR_INVALID_OPTION', message: expect.stringContaining(cause) };
    await expect(createLog(options)).rejects.toMatchObject(error);
  });

  test('listen refuses a bare number, an empty host, and a port that is taken', async () => {
    for (const address of [0, { host: '' }, { port: Number(new URL(url).port) }]) {
      await expect(log.listen(address)).rejects.toMatchObject({ code: 'ERR_INVALID_OPTION' });
    }
  });

  test.each([['1'], [1n], [1.5], [Number.NaN], [undefined]])('an index cannot be %p', async (end) => {
    const error = { code: 'ERR_BAD_REQUEST', message: expect.stringContaining('"end" must be a whole number') };
    await expect(log.getEntries(0, end)).rejects.toMatchObject(error);
  });
});

describe('submitting', () => {
  test('a chain gets the same SCT again: with its root or without, later or at once', async () => {
    expect(verifySCT(certificates[3].der, { publicKey: log.publicKey, sct: scts[3] }).id).toBe(log.id);
    expect(await log.addChain(ders(certificates[3], issuer, root))).toEqual(scts[3]);
    const chain = [newLeaf(), issuer];
    const [first, ...others] = await Promise.all(Array.from({ length: 8 }, () => submit(url, chain)));
    expect(others).toEqual(Array(7).fill({ status: 200, body: first.body }));
    expect((await log.getSTH()).tree_size).toBe(SIZE + 1);
  });

  test.each(['application/json', 'application/x-www-form-urlencoded', undefined])(
    'the content type may be %s',
    async (type) => {
      const body = Buffer.from(JSON.stringify({ chain: ders(certificates[0], issuer).map(base64) }));
      const headers = type ? { 'content-type': type } : {};
      expect(await request(url, 'add-chain', { method: 'POST', body, headers })).toEqual({
        status: 200,
        body: scts[0],
      });
    },
  );

  test.each([
    ['its CA', []],
    ['a precertificate signing certificate', [precertificateSigner(issuer)]],
  ])('a precertificate signed by %s is logged as the certificate to come', async (_, signers) => {
    const { precertificate, plain, issue } = announce(issuer, ...signers);
    const { body: sct } = await submit(url, [precertificate, ...signers, issuer], 'add-pre-chain');
    const last = (await log.getSTH()).tree_size - 1;
    expect((await log.getEntries(last, last)).entries).toEqual([
      {
        leaf_input: base64(leafInput(sct.timestamp, precertEntry(issuer, parseCertificate(plain().der).tbs))),
        extra_data: base64(Buffer.concat([list(precertificate), sized(3, list(...signers, issuer, root))])),
      },
    ]);
    expect(verifySCT(ders(issue(sct), issuer), { publicKey: log.publicKey })).toEqual(sct);
  });
});

test('health, and metrics by endpoint with no label that a client chose', async () => {
  expect(await (await fetch(new URL('/health', url))).json()).toEqual({ status: 'ok' });
  const response = await fetch(new URL('/metrics', url));
  const text = await response.text();
  expect(response.headers.get('content-type')).toContain('text/plain; version=0.0.4');
  expect(text).toContain('ct_requests_total{log="test/2030",endpoint="get-roots",status="200"} 1\n');
  expect(text).toContain('ct_requests_total{log="test/2030",endpoint="add-pre-chain",status="400"} 2\n');
  expect(text).toContain('ct_request_duration_seconds_count{log="test/2030",endpoint="get-roots"} 1\n');
  expect(text).toContain(`ct_tree_size{log="test/2030"} ${SIZE + 3}\n`);
  expect(text).not.toContain('get-all');
});

test('closing finishes the submissions under way, and then the log answers no more', async () => {
  const pending = log.addChain(ders(newLeaf(), issuer));
  await log.close();
  expect((await pending).id).toBe(log.id);
  await expect(log.getSTH()).rejects.toMatchObject({ code: 'ERR_LOG_UNAVAILABLE' });
  await expect(log.listen()).rejects.toMatchObject({ code: 'ERR_LOG_UNAVAILABLE' });
});
