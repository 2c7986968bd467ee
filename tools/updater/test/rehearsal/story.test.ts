import { expect, test } from '@jest/globals';
import { hasCommand } from '@x/test-pki';
import { rehearse } from './rehearse.js';

(hasCommand('git', 'the rehearsal') ? test : test.skip)(
  'a change upstream reaches an app through npm audit, and the removed root is refused',
  async () => {
    const story = await rehearse();
    expect(story).toMatch(/"Retired Root": accepted.*\$ npm audit\n.*removed "Retired Root".*"Retired Root": refused/s);
    expect(story).toMatch(/The rehearsal passed.$/);
    expect(new Set(story.match(/https?:\/\/[^:/]+/g))).toEqual(new Set(['http://127.0.0.1']));
  },
  300_000,
);
