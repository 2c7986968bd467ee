// The commands of a cure, ready to paste.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Check } from './arguments.js';
import type { Setting } from './setting.js';
import { nameOfTarget, type Target } from './targets.js';

const isPowerShell = (): boolean => process.platform === 'win32';

function quoted(word: string): string {
  return `'${isPowerShell() ? word.replace(/['‘-‛]/g, '$&$&') : word.replaceAll("'", `'\\''`)}'`;
}

function asWord(word: string): string {
  return /^[\w./:=-]+$/.test(word) ? word : quoted(word);
}

/** So that no command of a cure overwrites a file. */
function freeName(stem: string): string {
  let name = `${stem}.pem`;
  for (let count = 2; existsSync(name); count++) name = `${stem}-${count}.pem`;
  return name;
}

function withoutPassword(proxy: string): string {
  return proxy.replace(/(?<=\/\/[^:]*:).*(?=@)/s, 'PASSWORD');
}

/** The options that decide which chain is found. */
function sameCheck(target: Target, check: Check): string[] {
  const option = (name: string, value: string | undefined): string[] =>
    value === undefined ? [] : [`--${name}`, value];
  return [
    typeof target === 'string' ? resolve(target) : nameOfTarget(target),
    ...option('starttls', typeof target === 'string' ? undefined : target.starttls),
    ...option('host', check.host),
    ...check.roots.flatMap((file) => option('roots', file)),
    ...option('time', check.time?.toISOString()),
    ...option('proxy', check.proxy && withoutPassword(check.proxy)),
    ...(check.allowPrivateAddresses ? ['--allow-private-addresses'] : []),
  ];
}

/** NODE_EXTRA_CA_CERTS names one file, so what it has already is kept. It comes last, as Node stops where it is damaged. */
function nameForNode(file: string, { extraFile }: Setting): string[] {
  const setTo = (name: string): string =>
    isPowerShell()
      ? `$env:NODE_EXTRA_CA_CERTS = ${quoted(resolve(name))}`
      : `export NODE_EXTRA_CA_CERTS=${asWord(resolve(name))}`;
  if (!extraFile?.taken.length) return [setTo(file)];
  const joined = freeName('all-ca-certs');
  const parts = [file, extraFile.path].map((name) => asWord(resolve(name)));
  const join = isPowerShell()
    ? `Get-Content ${parts.join(', ')} | Set-Content -Encoding ascii ${joined}`
    : `cat ${parts.join(' ')} > ${joined}`;
  return [join, setTo(joined)];
}

/** Saves what is lacking, unless this run does, and gives it to Node. */
export function saveAndTrust(target: Target, setting: Setting): string[] {
  const { check } = setting;
  if (check.save !== undefined) return nameForNode(check.save, setting);
  if (target === '-' || check.roots.includes('-')) return [];
  const file = freeName('ca');
  // Under npx the command may not be installed, and its bare name would be looked for in the registry.
  const program = process.env.npm_command === 'exec' ? 'npx @x/verify' : 'x-verify';
  return [`${program} ${sameCheck(target, check).map(asWord).join(' ')} --save ${file}`, ...nameForNode(file, setting)];
}

export function preload(entry: '@x/verify/register' | '@x/verify/register/full'): string[] {
  return ['npm install @x/verify', `node --import ${entry} app.js`];
}
