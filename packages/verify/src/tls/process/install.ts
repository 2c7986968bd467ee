import tls from 'node:tls';
import { roots as mozillaRoots, source } from '@x/fallback';
import { type InstallResult, install as installBundle } from '@x/fallback/install';
import { invalidArgument } from '../../errors.js';
import type { Root } from '../../path/root.js';
import { parseCertificate } from '../../x509/parse.js';
import { otherRuntime } from '../runtime.js';
import { ConstrainedRoots } from './appeal.js';
import { isHooked, type Judge, setJudge } from './hook.js';

export interface InstallOptions {
  /** Install even where the process runs on a system store that has roots. Those roots stay. */
  readonly force?: boolean;
  /** Default: all of Mozilla's. */
  readonly roots?: readonly Root[];
}

function checkRoots(roots: readonly Root[]): void {
  const isRoot = (root: Root): boolean => typeof root?.pem === 'string' && Array.isArray(root.constraints);
  if (!Array.isArray(roots) || !roots.every(isRoot)) {
    throw invalidArgument('roots', 'an array of { label, sha256, pem, constraints }', roots);
  }
}

/**
 * Returns a test of whether the roots that have just been installed are still the default. An application
 * that has since put others in their place does not mean to go on trusting the constrained ones.
 */
function watchDefaults(): () => boolean {
  const bundle = (): unknown => Reflect.get(tls, Symbol.for('@x/fallback/state'))?.bundle;
  const listed = (): readonly string[] => tls.getCACertificates?.('default') ?? [];
  const installed = { bundle: bundle(), listed: listed() };
  return () => {
    const now = listed();
    return (
      bundle() === installed.bundle && (now === installed.listed || installed.listed.every((pem) => now.includes(pem)))
    );
  };
}

/**
 * Makes all of Mozilla's roots the default of every later TLS connection in this thread, and enforces
 * their constraints. Roots that an operator chose stay, as with `@x/fallback/install`.
 *
 * A later call with `roots` replaces them. A later call without changes nothing.
 *
 * @example
 * const { installed, reason } = install();
 * if (!installed) console.warn(reason);
 */
export function install(options: InstallOptions = {}): InstallResult {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalidArgument('options', 'an object such as { force: true }', options);
  }
  const { force, roots = mozillaRoots() } = options;
  const isGiven = options.roots !== undefined;
  if (!isGiven && isHooked()) return { installed: true, reason: 'The roots were installed already.' };
  checkRoots(roots);
  const constrained = roots.filter(({ constraints }) => constraints.length > 0);
  const barred = new Set(constrained.map(({ sha256 }) => sha256));
  const plain = roots.filter(({ sha256, constraints }) => constraints.length === 0 && !barred.has(sha256));
  // OpenSSL takes only a self-signed certificate for an anchor, so any other needs the second hearing too.
  const intermediates = isGiven ? plain.filter(({ pem }) => !parseCertificate(pem).isSelfIssued) : [];
  const heard = [...constrained, ...intermediates];
  // Reading roots takes time that most processes need never spend. A caller's own could be wrong, and are read now.
  let court = isGiven ? new ConstrainedRoots(heard) : undefined;

  const result = installBundle({ force, roots: plain.map(({ pem }) => pem) });
  if (!result.installed) return result;

  const what = `Installed ${plain.length} roots${isGiven ? '' : ` of NSS ${source.nssVersion}`}`;
  const runtime = otherRuntime();
  if (runtime !== undefined) {
    const why = `${runtime} has no way to enforce a constraint on every connection`;
    const caveat = runtime === 'Deno' ? " Deno's fetch uses none of them." : '';
    return {
      installed: true,
      reason: `${what}, and left out ${constrained.length} with constraints: ${why}.${caveat}`,
    };
  }

  const isInEffect = watchDefaults();
  const judge: Judge = (appeal) => {
    if (heard.length === 0 || !isInEffect()) return appeal.failure;
    court ??= new ConstrainedRoots(heard);
    return court.judge(appeal);
  };
  setJudge(judge);
  return { installed: true, reason: `${what}, and ${constrained.length} more whose constraints are enforced.` };
}
