import tls from 'node:tls';
import { FallbackError } from './error.js';
import { roots as mozillaRoots, PEMRoots, source } from './index.js';
import { findPEMs, requireCertificates } from './pem.js';
import { chosenRoots, reasonToLeaveAlone } from './trust/operator.js';
import { state } from './trust/state.js';
import { wrapCreateSecureContext } from './trust/wrap-contexts.js';

export interface InstallOptions {
  /** Install even where the process runs on a system store that has roots. Those roots stay. */
  readonly force?: boolean;
  /** PEM texts, each of one certificate or more. Default: Mozilla's unconstrained roots. */
  readonly roots?: readonly string[];
}

export interface InstallResult {
  /** Whether a bundle is in effect, by this call or an earlier one. */
  readonly installed: boolean;
  /** For people to read: its wording may change. */
  readonly reason: string;
}

function readRoots(roots: unknown): string[] {
  if (!Array.isArray(roots) || roots.some((text) => typeof text !== 'string')) {
    throw new FallbackError('ERR_INVALID_ARGUMENT', 'Expected `roots` to be an array of PEM strings.');
  }
  const sound = new Set(mozillaRoots().map((root) => root.pem));
  return roots.flatMap((text, index) => requireCertificates(text, `roots[${index}]`, sound));
}

function setDefaultRoots(roots: readonly string[]): void {
  if (typeof tls.setDefaultCACertificates === 'function') {
    tls.setDefaultCACertificates(roots);
  } else if (process.versions.bun || process.versions.deno) {
    const message = 'This runtime has no tls.setDefaultCACertificates. Upgrade it, or pass PEMRoots() as `ca`.';
    throw new FallbackError('ERR_UNSUPPORTED_RUNTIME', message);
  } else {
    const shared = state();
    shared.setRoots ??= wrapCreateSecureContext();
    shared.setRoots(roots);
  }
}

/**
 * Makes Mozilla's roots the default of every later TLS connection in this thread. Roots that an operator
 * chose stay; the bundle takes the place of the compiled-in list, and of a system store that is empty.
 *
 * A later call with `roots` replaces the bundle. A later call without them changes nothing.
 *
 * @example
 * const { installed, reason } = install();
 * if (!installed) console.warn(reason);
 */
export function install(options: InstallOptions = {}): InstallResult {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new FallbackError('ERR_INVALID_ARGUMENT', 'Expected options such as { force: true } or { roots: [pem] }.');
  }
  const given = options.roots === undefined ? undefined : readRoots(options.roots);
  const shared = state();
  const isFirst = shared.bundle === undefined;
  if (!isFirst && given === undefined) return { installed: true, reason: 'A bundle was installed already.' };

  const objection = isFirst && options.force !== true ? reasonToLeaveAlone() : undefined;
  if (objection !== undefined) return { installed: false, reason: `${objection} To install anyway, set \`force\`.` };

  const bundle = given ?? findPEMs(PEMRoots());
  const chosen = chosenRoots();
  setDefaultRoots([...new Set([...chosen, ...bundle])]);
  shared.operator = chosen;
  shared.bundle = bundle;

  const what = given === undefined ? `the roots of NSS ${source.nssVersion}` : 'the given roots';
  const caveat = process.versions.deno ? " Deno's fetch does not use them." : '';
  return { installed: true, reason: `Installed ${what}, and kept ${chosen.length} of the operator's.${caveat}` };
}

/**
 * The roots that were chosen for this process, one PEM string each: those of NODE_EXTRA_CA_CERTS,
 * --use-system-ca and --use-openssl-ca, and those that the application has added with
 * `tls.setDefaultCACertificates`. Neither the compiled-in list nor an installed bundle counts.
 *
 * @example const agent = new https.Agent({ ca: [PEMRoots(), ...operatorRoots()] });
 */
export function operatorRoots(): readonly string[] {
  return chosenRoots();
}
