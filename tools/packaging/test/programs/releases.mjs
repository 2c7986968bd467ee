// node releases.mjs STEP...: a step names a copy of the packages, and an entry to import or `narrow`.
// Prints what the process, and then the agent of each copy, gets from each site.
import { readFileSync } from 'node:fs';
import { load as mixed } from './mixed/load.mjs';
import { load as released } from './released/load.mjs';
import { get, visit } from './requests.mjs';

const loaders = { today: (entry) => import(entry), released, mixed };

for (const step of process.argv.slice(2)) {
  const [copy, entry] = step.split(' ');
  if (entry !== 'narrow') await loaders[copy](entry);
  else (await loaders[copy]('@x/fallback/install')).install({ roots: [readFileSync('stranger.pem', 'utf8')] });
}

const outcomes = { process: await visit(get) };
for (const [copy, load] of Object.entries(loaders)) {
  const agent = (await load('@x/verify/tls')).createAgent();
  outcomes[copy] = await visit((url) => get(url, agent));
}
console.log(JSON.stringify(outcomes));
