import { rmSync } from 'node:fs';
import { optionsFor } from '@x/test-pki/corpus';
import { compare, type Row, race, type Suite } from '../measure.js';
import { createProject, starting } from '../project.js';
import { realChains } from '../real-chains.js';

/** Each real chain is verified once for each time that an empty process starts. */
export const run: Suite = async (): Promise<Row[]> => {
  const programs = realChains().map((testcase) => {
    const { host, time, intermediates } = optionsFor(testcase);
    const chain = JSON.stringify([testcase.peer_certificate, ...intermediates].join('\n'));
    const options = `{ host: ${JSON.stringify(host)}, time: new Date(${time.getTime()}) }`;
    return `import { verify } from '@x/verify'; verify(${chain}, ${options});`;
  });
  const folder = createProject('verify', {
    'empty.mjs': '',
    'crypto.mjs': "import { createHash } from 'node:crypto'; createHash('sha256').digest();",
    ...Object.fromEntries(programs.map((program, index) => [`${index}.mjs`, program])),
  });
  try {
    let turn = 0;
    const { empty, crypto, ours } = await race(10 * programs.length, {
      empty: starting(folder, 'empty.mjs'),
      crypto: starting(folder, 'crypto.mjs'),
      ours: () => starting(folder, `${turn++ % programs.length}.mjs`)(),
    });
    return [
      compare('A process that imports the package and verifies a chain / an empty one', ours, empty, { atMost: 1.4 }),
      compare('A process that only imports node:crypto and hashes / an empty one', crypto, empty),
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
};
