// The roots that an `install` puts in the place of the compiled-in list.
import type { Root } from '../index.js';
import /* defer */ * as data from '../index.js';
import { constrainedAmong, isPlainMozilla, mozilla, namedIn } from './mozilla.js';

export interface Bundle {
  /** Mozilla's list, and nobody has narrowed it. */
  readonly isWhole: boolean;
  readonly plain: readonly string[];
  readonly constrained: readonly Root[];
  /** Those of `constrained` that OpenSSL gets where there is no validator to enforce their constraints. */
  readonly unenforced: readonly string[];
  /** Those of `plain` that are not self-signed, which OpenSSL does not take for anchors. */
  readonly intermediates: readonly Root[];
}

export const NO_BUNDLE: Bundle = { isWhole: false, plain: [], constrained: [], unenforced: [], intermediates: [] };

export function mozillaBundle(includeConstrained?: boolean): Bundle {
  const all = [...mozilla().keys()];
  const constrained = constrainedAmong(all);
  const text = data.PEMRoots({ includeConstrained });
  const unenforced = constrained.map(({ pem }) => pem).filter((pem) => text.includes(pem));
  return { ...NO_BUNDLE, isWhole: true, plain: all.filter(isPlainMozilla), constrained, unenforced };
}

/**
 * Mozilla's bundle as version 1.0.0 of either package installs it, if `pems` are just its roots. That version gives
 * OpenSSL no constrained root, and does not say whether the list is its own or a caller's.
 */
export function firstVersionsBundle(pems: readonly string[]): Bundle | undefined {
  const whole = mozillaBundle(false);
  return pems.every(isPlainMozilla) && whole.plain.every((pem) => pems.includes(pem)) ? whole : undefined;
}

export function bundleOf(pems: readonly string[]): Bundle {
  const constrained = namedIn(pems).length > 0 ? [] : constrainedAmong(pems);
  const unenforced = constrained.map(({ pem }) => pem);
  return { ...NO_BUNDLE, plain: pems.filter((pem) => !unenforced.includes(pem)), constrained, unenforced };
}

export function withoutConstrained(bundle: Bundle): Bundle {
  const barred = constrainedAmong(bundle.plain).map(({ pem }) => pem);
  if (!bundle.isWhole && barred.length + bundle.constrained.length === 0) return bundle;
  const plain = bundle.plain.filter((pem) => !barred.includes(pem));
  return { ...NO_BUNDLE, plain, intermediates: bundle.intermediates };
}

/** What OpenSSL gets of a bundle. */
export function shareOfOpenSSL({ plain, unenforced }: Bundle, hasValidator: boolean): readonly string[] {
  return hasValidator ? plain : [...plain, ...unenforced];
}
