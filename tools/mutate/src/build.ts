// Builds the sandbox's copy with its mutants in it, for the tests that start a process.
import { fileURLToPath } from 'node:url';
import type { Plugin } from 'rolldown';
import { bundleCommonJS, bundleModules } from '../../build/src/bundle.js';
import { readPlan } from '../../build/src/manifest.js';
import { copyIn } from './sandbox.js';

const SWITCH = '\0switch';

function provideSwitch(sandbox: string): Plugin {
  const children = fileURLToPath(new URL('children.ts', import.meta.url));
  const source = `import { childSwitch } from ${JSON.stringify(children)};
    export const $switch = childSwitch(${JSON.stringify(sandbox)});`;
  return {
    name: 'provide-switch',
    resolveId: (id) => (id === SWITCH ? id : null),
    load: (id) => (id === SWITCH ? source : null),
    transform: (code, id) =>
      id.startsWith(sandbox) && code.includes('$switch.')
        ? `${code}\nimport { $switch } from ${JSON.stringify(SWITCH)};`
        : null,
  };
}

export async function buildMutants(sandbox: string): Promise<void> {
  const folder = copyIn(sandbox);
  // A named chunk would take in the switch, and so be loaded by every other.
  const job = { folder, plan: { ...readPlan(folder), chunks: {} }, plugins: [provideSwitch(sandbox)] };
  await bundleCommonJS(job);
  await bundleModules(job);
}
