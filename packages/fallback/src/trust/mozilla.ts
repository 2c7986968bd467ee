import type { Root } from '../index.js';
import /* defer */ * as data from '../index.js';

let byPEM: ReadonlyMap<string, Root> | undefined;

/** Mozilla's roots by their PEM. The first call loads them. */
export function mozilla(): ReadonlyMap<string, Root> {
  byPEM ??= new Map(data.roots().map((root) => [root.pem, root]));
  return byPEM;
}

export function isPlainMozilla(pem: string): boolean {
  return mozilla().get(pem)?.constraints.length === 0;
}

export function constrainedAmong(pems: Iterable<string>): Root[] {
  return [...pems].flatMap((pem) => mozilla().get(pem) ?? []).filter(({ constraints }) => constraints.length > 0);
}

/**
 * The roots of one source that were named one by one, and so are trusted whatever Mozilla says of them. Where it has
 * Mozilla's ordinary roots it is somebody's copy of Mozilla's list, and has constrained ones only because PEM is blind.
 */
export function namedIn(source: readonly string[]): readonly string[] {
  return source.some(isPlainMozilla) ? [] : source;
}
