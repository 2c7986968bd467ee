import { readFileSync } from 'node:fs';
import { createIntermediate, createLeaf, createRoot, daysFromNow, der, hasShared, sharedPath } from '@x/test-pki';
import { createFilter, embeddedSCTs } from '@x/test-pki/crlite';
import { damaged, fuzz } from '@x/test-pki/fuzz';
import { verifyPath } from '@x/verify';
import { CRLite } from '@x/verify/revocation';
import { errorOf, hex, outcome, storeOf, verdict, verifyChain } from '../outcome.js';

const root = createRoot();
const [ca, otherCa] = [createIntermediate(root), createIntermediate(root)];
const log = { id: Buffer.alloc(32, 1), from: 1_700_000_000_000, to: 1_800_000_000_000 };
const logged = (issuer, scts = [{ log: log.id, time: log.from + 1 }], options = {}) =>
  createLeaf(issuer, { key: root.privateKey, extensions: [embeddedSCTs(...scts)], ...options });
const revoked = [logged(ca, undefined, { serial: 0x80n }), ...Array.from({ length: 30 }, () => logged(ca))];
const good = Array.from({ length: 30 }, () => logged(ca));
const statuses = (filters, leaves, issuer = ca) => {
  const crlite = new CRLite(filters);
  return [...new Set(leaves.map((leaf) => crlite.status(leaf.der, issuer.pem)))].join();
};

describe.each([3, 4])('layout %i', (layout) => {
  const filterOf = (entry, logs = [log]) =>
    createFilter({
      layout,
      logs,
      issuers: [{ issuer: root }, { issuer: ca, ...entry }],
      ballast: { issuers: 5, bytes: 0 },
    });
  const revokesAll = filterOf({ inverted: true });
  const sample = filterOf({ revoked, good, exceptions: [good[0]] });

  test.each([false, true])('tells the revoked from the good (inverted: %s)', (inverted) => {
    const filters = [filterOf({ revoked, good, inverted })];
    expect([statuses(filters, revoked), statuses(filters, good)]).toEqual(['revoked', 'good']);
  });

  test('an empty set revokes none, or inverted, all', () => {
    expect([statuses([filterOf({})], good), statuses([revokesAll], good)]).toEqual(['good', 'revoked']);
  });

  test('an exception is no member', () => {
    const filters = [filterOf({ revoked, exceptions: revoked.slice(0, 2) })];
    expect([statuses(filters, revoked.slice(0, 2)), statuses(filters, revoked.slice(2))]).toEqual(['good', 'revoked']);
  });

  test("covers a log's first and last millisecond, and one SCT is enough", () => {
    const at = (...scts) =>
      statuses(
        [revokesAll],
        [
          logged(
            ca,
            scts.map((sct) => ({ log: log.id, time: log.to, ...sct })),
          ),
        ],
      );
    const otherLog = { log: Buffer.concat([log.id.subarray(1), Buffer.of(2)]) };
    const times = [log.from - 1, log.from, log.to, log.to + 1];
    expect(times.map((time) => at({ time }))).toEqual(['not-covered', 'revoked', 'revoked', 'not-covered']);
    expect([at(otherLog), at({ version: 1 }), at(otherLog, { version: 1 }, {})]).toEqual([
      'not-covered',
      'not-covered',
      'revoked',
    ]);
  });

  test('a leaf whose SCTs are missing or unreadable is not covered', () => {
    const { oid, value } = embeddedSCTs({ log: log.id, time: log.to });
    const values = [
      value.subarray(2),
      der.element(4, value.subarray(2, -1)),
      der.element(4, hex('0004 0009 0000')),
      der.NULL,
    ];
    const leaves = [createLeaf(ca), ...values.map((value) => createLeaf(ca, { extensions: [{ oid, value }] }))];
    expect(statuses([revokesAll], leaves)).toBe('not-covered');
  });

  test('revoked outranks good, then not-enrolled, then not-covered, in any order', () => {
    const ranked = [filterOf({}, []), createFilter({ layout, logs: [log], issuers: [] }), filterOf({}), revokesAll];
    ['not-covered', 'not-enrolled', 'good', 'revoked'].forEach((status, index) => {
      const filters = ranked.slice(0, index + 1);
      expect([statuses(filters, good), statuses(filters.toReversed(), good)]).toEqual([status, status]);
    });
    expect(statuses([revokesAll], [logged(otherCa)], otherCa)).toBe('not-enrolled');
  });

  test('reads a view at any offset', () => {
    const view = new Uint8Array(Buffer.concat([Buffer.of(9), sample, Buffer.of(9)])).subarray(1, -1);
    expect(statuses(view, revoked)).toBe('revoked');
  });

  test('refuses a file that is cut off anywhere, or runs on', () => {
    const spoilt = [Buffer.concat([sample, Buffer.of(0)]), ...Array.from(sample, (_, end) => sample.subarray(0, end))];
    expect(new Set(spoilt.map((bytes) => outcome(() => new CRLite([bytes]))))).toEqual(
      new Set(['ERR_MALFORMED_CRLITE']),
    );
  });

  test.each(
    [
      ['an older layout', [0, 0], 2, 'known layouts'],
      ['a later layout', [0, 0], 5, 'known layouts'],
      ['a reserved byte that is set', [1, 1], 1, 'known layouts'],
      ['more issuers than there are bytes for', [61, 52], 0xff, 'cut off'],
      ['a number above 32 bits', [65, undefined], 1, 'too large'],
      ['a hash of another length', [66, undefined], 31, '32 bytes'],
      ['a rank above the count of columns', [122, 92], 10, 'needs 10 columns'],
      ['a flag that is not a boolean', [146, 105], 2, 'neither 0 nor 1'],
    ].filter(([, offsets]) => offsets[layout - 3] !== undefined),
  )('refuses %s', (_, offsets, byte, words) => {
    const bytes = Buffer.from(sample).fill(byte, offsets[layout - 3], offsets[layout - 3] + 1);
    const { code, message } = errorOf(() => new CRLite([sample, bytes]));
    expect([code, message]).toEqual(['ERR_MALFORMED_CRLITE', expect.stringMatching(`^Filter 2: .*${words}`)]);
  });

  test('fuzz: a damaged filter is refused, or answers without an error', () =>
    fuzz(damaged([sample, revokesAll]), (bytes) => {
      const opened = outcome(() => new CRLite([bytes]));
      if (opened === 'ok') expect(statuses([bytes], [revoked[0], good[0]])).toMatch(/revoked|good|not-/);
      else expect(opened).toBe('ERR_MALFORMED_CRLITE');
    }));
});

test.each([[undefined], [['a file name']], [[null]]])('refuses %j for filters', (filters) => {
  expect(outcome(() => new CRLite(filters))).toBe('ERR_INVALID_ARGUMENT');
});

describe('as an option of verify', () => {
  const crlite = new CRLite([
    createFilter({
      logs: [log],
      issuers: [
        { issuer: ca, revoked, good },
        { issuer: root, inverted: true },
      ],
    }),
  ]);

  test('only "revoked" refuses', () => {
    const { code, certificate, message } = errorOf(() => verifyChain([revoked[0], ca, root], { crlite }));
    expect([code, certificate.sha256, message]).toEqual([
      'ERR_REVOKED',
      revoked[0].sha256,
      expect.stringContaining('CRLite'),
    ]);
    const others = [
      [good[0], ca],
      [createLeaf(ca), ca],
      [logged(otherCa), otherCa],
    ];
    expect(others.map((chain) => verdict([...chain, root], { crlite }))).toEqual(['ok', 'ok', 'ok']);
  });

  test('asks of the leaf alone, under the issuer of its path, which may be the anchor', () => {
    const loggedCa = createIntermediate(root, { extensions: [embeddedSCTs({ log: log.id, time: log.to })] });
    const namesake = createIntermediate(root, { subject: ca.subject });
    expect(verdict([createLeaf(loggedCa), loggedCa, root], { crlite })).toBe('ok');
    expect(verdict([revoked[0], namesake, ca, root], { crlite })).toBe('ERR_REVOKED');
    expect(verdict([revoked[0], ca], { crlite })).toBe('ERR_REVOKED');
    expect(verdict([revoked[0], revoked[0]], { crlite })).toBe('ok');
  });

  test('is not asked of an expired leaf, and outranks a missing CRL', () => {
    expect(verdict([revoked[0], ca, root], { crlite, time: daysFromNow(100) })).toBe('ERR_EXPIRED');
    expect(verdict([revoked[0], ca, root], { crlite, crls: [] })).toBe('ERR_REVOKED');
  });

  test('holds in verifyPath, which then needs a time', () => {
    const under = (time) =>
      outcome(() => verifyPath([revoked[0].der, ca.der], { host: null, roots: storeOf(root), crlite, time }));
    expect([under(undefined), under(null)]).toEqual(['ERR_REVOKED', 'ERR_INVALID_ARGUMENT']);
  });

  test.each([[true], [null], ['/var/cache/upki']])('refuses %j', (crlite) => {
    expect(verdict([good[0], ca, root], { crlite })).toBe('ERR_INVALID_ARGUMENT');
  });
});

(hasShared('revocation', "filters of Mozilla's library") ? describe : describe.skip)(
  "filters of Mozilla's library",
  () => {
    const read = (...path) => readFileSync(sharedPath('revocation', ...path));

    test.each([3, 4])('a real delta in layout %i', (layout) => {
      const crlite = new CRLite([read('crlite', `20260624-1-v${layout}.filter.delta`)]);
      const expected = JSON.parse(read('crlite', 'expected.json'));
      expect(expected.map(({ leaf, issuer }) => crlite.status(leaf, issuer))).toEqual(
        expected.map(({ status }) => status),
      );
    });

    test.each([3, 4])('a full filter and its delta in layout %i', (layout) => {
      const [full, delta] = [
        read('synthetic', `full-v${layout}.filter`),
        read('synthetic', `delta-v${layout}.filter.delta`),
      ];
      const { leaves, issuers } = JSON.parse(read('synthetic', 'expected.json'));
      for (const [name, leaf] of Object.entries(leaves)) {
        const answers = [[full], [full, delta]].map((filters) =>
          new CRLite(filters).status(leaf.pem, issuers[leaf.issuer].pem),
        );
        expect([name, ...answers]).toEqual([name, leaf.full, leaf.withDelta]);
      }
    });
  },
);

test('an exception is a whole serial number, not the start of one', () => {
  const [short, long] = [0x12n, 0x1234n].map((serial) => logged(ca, undefined, { serial }));
  const filter = createFilter({ logs: [log], issuers: [{ issuer: ca, revoked: [short], exceptions: [long] }] });
  expect(statuses([filter], [short])).toBe('revoked');
});

test('an SCT that ends within its time covers nothing', () => {
  const { oid } = embeddedSCTs();
  const sct = Buffer.concat([Buffer.of(0), log.id, Buffer.alloc(7)]);
  const value = der.element(4, Buffer.concat([Buffer.of(0, sct.length + 2, 0, sct.length), sct]));
  const filter = createFilter({ logs: [{ ...log, from: 0 }], issuers: [{ issuer: ca, inverted: true }] });
  expect(statuses([filter], [createLeaf(ca, { extensions: [{ oid, value }] })])).toBe('not-covered');
});

test('says that an empty filter is empty, and refuses more columns than any issuer can use', () => {
  expect(errorOf(() => new CRLite([Buffer.alloc(0)])).message).toContain('empty');
  const columns = Buffer.concat([hex('0300'), Buffer.alloc(16), hex('0001 0000 0000 0000'), Buffer.alloc(8 * 257)]);
  expect(errorOf(() => new CRLite([columns])).message).toContain('256 columns');
});
