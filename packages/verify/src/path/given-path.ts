import { invalidArgument } from '../errors.js';
import type { Fields } from '../x509/fields.js';
import { type Anchors, findAnchor } from './anchors.js';
import { isVerdict } from './budget.js';
import { type Context, pathOf, type ValidPath } from './context.js';
import { failure } from './failure.js';
import { Failures } from './ranking.js';
import { checkBlocks } from './rules/blocks.js';
import { findSignerPath, unknownIssuer } from './search.js';
import { validatePath } from './validate.js';

/** Validates `given` as it stands. The only choice is the anchor: its last certificate, or any that issued that. */
export function followPath(given: readonly Fields[], anchors: Anchors, context: Context): ValidPath {
  const [leaf] = given;
  const top = given.at(-1);
  if (leaf === undefined || top === undefined) throw invalidArgument('certificates', 'at least one', 0);
  context.budget.spend('steps', given.length);
  checkNoneRepeats(given);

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
      checkBlocks(path, context);
      return validatePath(path, context, findSignerPath);
    } catch (error) {
      if (!isVerdict(error)) throw error;
      failures.addInvalidPath(error);
    }
  }
  throw failures.mostTelling ?? unknownIssuer(top);
}

/** RFC 5280 §6.1: no certificate stands twice in a path. A root could, since it verifies its own signature. */
function checkNoneRepeats(given: readonly Fields[]): void {
  const seen = new Set<string>();
  for (const certificate of given) {
    const content = certificate.der.toString('latin1');
    if (seen.has(content))
      throw failure('ERR_UNKNOWN_ISSUER', certificate, 'is in the path twice. Give each issuer once.');
    seen.add(content);
  }
}
