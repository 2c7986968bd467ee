// `strict`: what a CA must not issue, though the path is sound without it.
import type { Context, Path } from '../context.js';
import { failure } from '../failure.js';
import { RFC_5280_RULES } from './profile-rfc5280.js';
import type { Position } from './profile-rule.js';
import { WEB_RULES } from './profile-web.js';

export function checkProfile({ chain }: Path, { settings, budget }: Context): void {
  if (!settings.strict) return;
  const profiles = {
    'RFC 5280': RFC_5280_RULES,
    'the Baseline Requirements': settings.profile === 'web' ? WEB_RULES : [],
  };
  chain.forEach((certificate, index) => {
    budget.spend('comparisons', certificate.der.length >> 2);
    const position: Position = { isLeaf: index === 0, isAnchor: index === chain.length - 1, settings };
    for (const [source, rules] of Object.entries(profiles)) {
      for (const rule of rules) {
        const problem = rule(certificate, position);
        if (!problem) continue;
        const cure = 'Have it reissued, or verify without strict.';
        throw failure('ERR_NONCONFORMING', certificate, `does not follow ${source}: ${problem}. ${cure}`);
      }
    }
  });
}
