// For applications: `node --import @x/fallback/register app.js`, or `--require`.
import /* defer */ * as trust from './trust/index.js';
import { putOff } from './trust/watch.js';

putOff(
  () => trust.carryOut({}),
  () => trust.readFacts(),
);
