// pnpm bench [SUITE...]: each file of suites/ exports one Suite as `run`.
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import type { Row, Suite } from './measure.js';

function judge({ ratio, target }: Row): string {
  if (target === undefined) return ' | ';
  if ('atMost' in target) return `≤ ${target.atMost} | ${ratio <= target.atMost ? 'met' : 'MISSED'}`;
  return `≥ ${target.atLeast} | ${ratio >= target.atLeast ? 'met' : 'MISSED'}`;
}

const known = readdirSync(new URL('suites', import.meta.url)).map((file) => file.replace(/\.ts$/, ''));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = chosen.filter((name) => !known.includes(name));
if (unknown.length > 0) {
  console.error(`No suite is named ${unknown.join(', ')}. There are: ${known.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0]?.model}`);
for (const name of chosen) {
  const { run }: { run: Suite } = await import(`./suites/${name}.js`);
  const rows = await run();
  console.log(`\n| ${name} | Figures | Ratio | Target | |\n|---|---|---|---|---|`);
  for (const row of rows) console.log(`| ${row.name} | ${row.detail} | ${row.ratio.toFixed(2)} | ${judge(row)} |`);
}
