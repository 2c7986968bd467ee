import { describe, expect, test } from '@jest/globals';
import { hasShared, sharedPath } from '@x/test-pki';
import { rehearse } from './rehearse.js';

test('the whole story: roots, a new block, a clean-up, and the last day of a dated root', async () => {
  const story = await rehearse();
  expect(story.match(/(?<=New tag: +)\S+/g).slice(2)).toEqual([
    '@x/fallback@1.1.0',
    '@x/onecrl@1.1.0',
    '@x/onecrl@1.2.0',
    '@x/fallback@1.2.0',
  ]);
  expect(story.match(/(?<=site under "Fading Root".*: )\w+$/gm).join(' ')).toBe(
    'accepted accepted refused accepted accepted',
  );
  expect(story).toMatch(/The rehearsal passed.$/);
});

(hasShared('certdata', 'rehearsals of real changes') ? describe : describe.skip)('rehearsals of real changes', () => {
  test.each([
    ['2.60', '2.62', /Severity: moderate\n.*E-Tugra.*constrained "TrustCor/],
    ['2.70', '2.72', /Severity: moderate\n.*constrained .*"Entrust/],
    ['2.82', '2.84', /Mozilla added ".*1 low severity vulnerability/s],
    ['2.84', '2.86', /A maintainer confirms it.*Severity: moderate\n[^\n]*constrained "Izenpe.com"/s],
  ])('%s to %s', async (older, newer, audit) => {
    const story = await rehearse(...[older, newer].map((each) => sharedPath('certdata', each, 'certdata.txt')));
    expect(story).toMatch(audit);
    expect(story).toMatch(/The rehearsal passed.$/);
  });
});
