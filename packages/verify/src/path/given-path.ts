import { invalidArgument } from '../errors.js';
import type { Fields } from '../x509/fields.js';
import { type Anchors, findAnchor } from './anchors.js';
import { isVerdict } from './budget.js';
import { type Context, pathOf, type ValidPath } from './context.js';
import { Failures } from './ranking.js';
import { findSignerPath, unknownIssuer } from './search.js';
import { validatePath } from './validate.js';

/** Validates `given` as it stands. The only choice is the anchor: its last certificate, or any that issued that. */
export function followPath(given: readonly Fields[], anchors: Anchors, context: Context): ValidPath {
  const [leaf] = given;
  const top = given.at(-1);
  if (leaf === undefined || top === undefined) throw invalidArgument('certificates', 'at least one', 0);
  context.budget.spend('steps', given.length);

  const itself = findAnchor(anchors, top);
  const issuers = anchors
    .withSubject(top.issuer)
    .filter(({ certificate }) => context.isSignedBy(top, certificate.publicKey));
  const paths = [
    ...(itself ? [pathOf(given.slice(0, -1), itself)] : []),
    ...issuers.map((anchor) => pathOf(given, anchor)),
  ];

  const failures = new Failures(leaf);
  for (const path of paths) {
    try {
      return validatePath(path, context, findSignerPath);
    } catch (error) {
      if (!isVerdict(error)) throw error;
      failures.addInvalidPath(error);
    }
  }
  throw failures.mostTelling ?? unknownIssuer(top);
}
