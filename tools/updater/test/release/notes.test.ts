import { expect, test } from '@jest/globals';
import { fuzz } from '@x/test-pki/fuzz';
import fc from 'fast-check';
import MarkdownIt from 'markdown-it';
import { releaseNotes, summarize } from '../../src/release/notes.js';
import { printable } from '../../src/text.js';

const sha256 = 'ab'.repeat(32);
const removal = (label) => ({ label, sha256, before: [], after: null });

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
      .parse(releaseNotes('@x/fallback', '3.1', [removal(label)]), {})
      .findLast(({ type }) => type === 'inline');
    expect(item.children.map(({ type, content }) => [type, content.trim()])).toEqual([
      ['code_inline', printable(label).trim()],
      ['text', '(SHA-256'],
      ['code_inline', sha256],
      ['text', ')'],
    ]);
  });
});

test('a newly constrained root comes with what that means, and the ways to keep it', () => {
  const after = [{ kind: 'distrust-after', date: '2030-01-01T00:00:00Z' }];
  const notes = releaseNotes('@scope/fallback', '3.1', [{ label: 'Fading', sha256, before: [], after }]);
  expect(notes).toMatch(/leaves `PEMRoots\(\)`.*`@scope\/fallback\/register`/);
  expect(notes).toMatch(/`@scope\/verify\/register`.*includeConstrained.*NODE_EXTRA_CA_CERTS/);
  expect(notes).toContain(`\`Fading\` (SHA-256 \`${sha256}\`): trusted only for certificates issued up to 2030-01-01`);
});

test('a summary names the gravest changes first, and counts those that do not fit', () => {
  const added = { label: 'A New Root', sha256, before: null, after: [] };
  const removals = Array.from({ length: 100 }, (_, index) => removal(`A Root With A Long Name ${index}`));
  const summary = summarize([added, ...removals, { ...removal('Worst'), reason: 'distrusted' }]);
  expect(summary.length).toBeLessThanOrEqual(1024);
  const [, rest] = /Mozilla distrusted "Worst"; removed ".*" and (\d+) more; added 1 root$/.exec(summary);
  expect(summary.match(/Long Name/g).length + Number(rest)).toBe(100);
});
