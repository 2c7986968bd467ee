import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { CaseOptions } from './corpus.js';
import { run } from './run.js';

const ONLY_OUR_ROOTS = ['-CAfile', 'roots', '-no-CApath', '-no-CAstore'];
const PURPOSES = { serverAuth: 'sslserver', clientAuth: 'sslclient', any: 'any' };

/** The flags that come closest to the options of `verify`. */
function flagsFor(options: Partial<CaseOptions>): string[] {
  const { host, email, time = new Date(), purpose = 'serverAuth', maxIntermediates, crls, policy } = options;
  const when = (condition: unknown, ...flags: string[]): string[] => (condition ? flags : []);
  return [
    ...['-partial_chain', '-purpose', PURPOSES[purpose], '-attime', String(Math.floor(time.getTime() / 1000))],
    ...['-auth_level', options.legacyAlgorithms ? '0' : '2'],
    ...when(host, isIP(host ?? '') ? '-verify_ip' : '-verify_hostname', host ?? ''),
    ...when(email, '-verify_email', email ?? ''),
    ...when(options.strict, '-x509_strict'),
    ...when(maxIntermediates !== undefined, '-verify_depth', String(maxIntermediates)),
    ...when(options.intermediates?.length, '-untrusted', 'intermediates'),
    ...when(crls, '-crl_check_all', '-extended_crl', '-use_deltas'),
    ...when(crls?.length, '-CRLfile', 'crls'),
    ...(policy?.initial ?? ['2.5.29.32.0']).flatMap((oid) => ['-policy', oid]),
    ...when(policy?.requireExplicit, '-explicit_policy'),
    ...when(policy?.inhibitMapping, '-inhibit_map'),
    ...when(policy?.inhibitAny, '-inhibit_any'),
  ];
}

/** The verdict of `openssl verify` on PEM certificates, and what it said. */
export async function opensslVerify(
  leaf: string,
  roots: readonly string[],
  options: Partial<CaseOptions>,
): Promise<{ isAccepted: boolean; said: string }> {
  const cwd = mkdtempSync(join(tmpdir(), 'openssl-verify-'));
  try {
    const files = { leaf: [leaf], roots, intermediates: options.intermediates, crls: options.crls };
    for (const [name, blocks = []] of Object.entries(files)) writeFileSync(join(cwd, name), blocks.join('\n'));
    const { status, stderr } = await run('openssl', ['verify', ...ONLY_OUR_ROOTS, ...flagsFor(options), 'leaf'], {
      cwd,
    });
    return { isAccepted: status === 0, said: stderr };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
