import { FallbackError } from './error.js';
import /* defer */ * as data from './index.js';
import { requireCertificates } from './pem.js';
import { type Bundle, bundleOf, firstVersionsBundle } from './trust/bundle.js';
import { carryOut, readFacts } from './trust/index.js';
import { mozilla } from './trust/mozilla.js';
import { noteStart } from './trust/start.js';

noteStart();

export interface InstallOptions {
  /** Install even where the process runs on a system store that has roots. Those roots stay. */
  readonly force?: boolean;
  /** PEM texts, each of one certificate or more. Default: those of `PEMRoots()`. */
  readonly roots?: readonly string[];
  /** As for `PEMRoots`. `false` also takes Mozilla's constrained roots out of `roots`, or out of an earlier bundle. */
  readonly includeConstrained?: boolean;
}

export interface InstallResult {
  /** Whether a bundle is in effect, by this call or an earlier one. */
  readonly installed: boolean;
  /** For people to read: its wording may change. */
  readonly reason: string;
}

function readRoots(options: InstallOptions): Bundle {
  const roots: unknown = options.roots;
  if (!Array.isArray(roots) || roots.some((text) => typeof text !== 'string')) {
    throw new FallbackError('ERR_INVALID_ARGUMENT', 'Expected `roots` to be an array of PEM strings.');
  }
  const pems = roots.flatMap((text, index) => requireCertificates(text, `roots[${index}]`, mozilla()));
  // @x/verify 1.0.0 asks for Mozilla's roots by listing them, beside a `force` that is undefined. It narrows nothing.
  const isFromFirstVerify = 'force' in options && options.force === undefined;
  return (isFromFirstVerify && firstVersionsBundle(pems)) || bundleOf(pems);
}

/**
 * Makes Mozilla's roots the default of every later TLS connection in this thread. Roots that an operator
 * chose stay; the bundle takes the place of the compiled-in list, and of a system store that is empty.
 *
 * A later call with `roots` replaces the bundle. A later call without them never widens what an earlier narrowed.
 *
 * @example
 * const { installed, reason } = install();
 * if (!installed) console.warn(reason);
 */
export function install(options: InstallOptions = {}): InstallResult {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new FallbackError('ERR_INVALID_ARGUMENT', 'Expected options such as { force: true } or { roots: [pem] }.');
  }
  const { force, roots, includeConstrained } = options;
  if (includeConstrained !== undefined && typeof includeConstrained !== 'boolean') {
    throw new FallbackError('ERR_INVALID_ARGUMENT', 'Expected `includeConstrained` to be true or false.');
  }
  const outcome = carryOut({ force, includeConstrained, bundle: roots === undefined ? undefined : readRoots(options) });
  if (!outcome.installed) return outcome;
  if (!outcome.isNew) return { installed: true, reason: 'A bundle was installed already.' };

  const what = outcome.isWhole ? `the roots of NSS ${data.source.nssVersion}` : 'the roots asked for';
  const caveat = process.versions.deno ? " Deno's fetch does not use them." : '';
  return {
    installed: true,
    reason: `Installed ${what}, and kept ${operatorRoots().length} of the operator's.${caveat}`,
  };
}

/**
 * The roots that are chosen for this process, one PEM string each: those of NODE_EXTRA_CA_CERTS,
 * --use-system-ca and --use-openssl-ca, with what the application has since added or withdrawn by
 * `tls.setDefaultCACertificates`. Neither the compiled-in list nor an installed bundle counts.
 *
 * @example const agent = new https.Agent({ ca: [PEMRoots(), ...operatorRoots()] });
 */
export function operatorRoots(): readonly string[] {
  return [...readFacts().operator];
}
