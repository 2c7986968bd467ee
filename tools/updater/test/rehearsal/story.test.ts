import { expect, test } from '@jest/globals';
import { hasCommand } from '@x/test-pki';
import { rehearse } from './rehearse.js';

(hasCommand('git', 'the rehearsal') ? test : test.skip)(
  'a change upstream reaches an app through npm audit, and the advisory says how to keep the removed root',
  async () => {
    const story = await rehearse('--short');
    expect(story).toMatch(/"Retired Root": accepted.*\$ npm audit\n.*removed "Retired Root".*"Retired Root": refused/s);
    expect(story.match(/"Retired Root", with .*: accepted/g)).toHaveLength(2);
    expect(story).toMatch(/The rehearsal passed.$/);
    expect(new Set(story.match(/https?:\/\/[^:/]+/g))).toEqual(new Set(['http://127.0.0.1']));
  },
  300_000,
);
