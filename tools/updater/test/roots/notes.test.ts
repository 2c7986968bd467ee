import { expect, test } from '@jest/globals';
import { fuzz } from '@x/test-pki/fuzz';
import fc from 'fast-check';
import MarkdownIt from 'markdown-it';
import { releaseNotes, summarize } from '../../src/roots/notes.js';
import { printable } from '../../src/text.js';

const sha256 = 'ab'.repeat(32);
const removal = (label) => ({ label, sha256, before: [], after: null });
const notesOn = (...changes) => releaseNotes('@scope/fallback', { edition: '3.1', previousVersion: '1.4.2', changes });

test('a label stays text in Markdown', () => {
  const pieces = [
    '`',
    '``',
    ' ',
    '\n',
    '\r',
    '---',
    '<img src=x>',
    '[a](b)',
    '*',
    '@team',
    '\\',
    '\u202e',
    '\x1b[2J',
    'Ç',
  ];
  const labels = fc.array(fc.constantFrom(...pieces), { maxLength: 6 }).map((parts) => `${parts.join('')}`);
  const markdown = new MarkdownIt({ html: true, linkify: true });
  return fuzz(labels, (label) => {
    const item = markdown
      .parse(notesOn({ ...removal(label), reason: 'expired' }), {})
      .findLast(({ type }) => type === 'inline');
    expect(item.children.map(({ type, content }) => [type, content.trim()])).toEqual([
      ['code_inline', printable(label).trim()],
      ['text', '(SHA-256'],
      ['code_inline', sha256],
      ['text', ')'],
    ]);
  });
});

const dated = [{ kind: 'distrust-after', date: '2030-01-01T00:00:00Z' }];
const staying = [{ ...dated[0], bundledUntil: '2030-02-17T00:00:00Z' }];
const named = [{ kind: 'permitted-dns-names', names: ['.tr'] }];

test.each([
  ['is given a date', [], staying, 'in `PEMRoots()` until then'],
  ['comes with a date', null, staying, 'in `PEMRoots()` until then'],
  ['reaches its last day', staying, dated, 'not in `PEMRoots()`'],
])('a root that %s is named with both days, and with what enforces the first', (_, before, after, place) => {
  const notes = notesOn({ label: 'Fading', sha256, before, after });
  expect(notes).toContain(`issued up to 2030-01-01T00:00:00Z, which expire by 2030-02-17T00:00:00Z; ${place}`);
  expect(notes).toContain('`@scope/verify/register` enforces');
});

test.each([
  ['removed', {}, true],
  ['past its last day', { before: staying, after: dated }, true],
  ['limited to some names', { after: named }, true],
  ['still in the bundle', { after: staying }, false],
  ['distrusted', { reason: 'distrusted' }, false],
  ['expired', { reason: 'expired' }, false],
])('whether the notes say how to keep a root that is %s', (_, change, isTold) => {
  const notes = notesOn({ ...removal('A'), ...change });
  expect(/npm install .*@scope\/fallback@1\.4\.2\nnode .*abababab/.test(notes)).toBe(isTold);
});

test('a summary names the gravest changes first, and counts those that do not fit', () => {
  const added = { label: 'A New Root', sha256, before: null, after: [] };
  const removals = Array.from({ length: 100 }, (_, index) => removal(`A Root With A Long Name ${index}`));
  const summary = summarize([added, ...removals, { ...removal('Worst'), reason: 'distrusted' }]);
  expect(summary.length).toBeLessThanOrEqual(1024);
  const [, rest] = /Mozilla distrusted "Worst"; removed ".*" and (\d+) more; added 1 root$/.exec(summary);
  expect(summary.match(/Long Name/g).length + Number(rest)).toBe(100);
});
