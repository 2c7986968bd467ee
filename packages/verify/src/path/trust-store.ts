import { invalidArgument, VerifyError, within } from '../errors.js';
import { isBytes } from '../pem/blocks.js';
import { BUNDLE } from '../pem/formats.js';
import { type Certificate, certificateOf, fieldsOf } from '../x509/certificate.js';
import { formatName } from '../x509/name.js';
import { findCertificates, type Input, parseCertificate, parsed } from '../x509/parse.js';
import { quote } from '../x509/printable.js';
import { type Anchor, type Anchors, findAnchor, indexAnchors } from './anchors.js';
import { KnownIntermediates } from './known-intermediates.js';
import { mozillaAnchors } from './mozilla.js';
import { type Constraint, copyConstraints, type Root } from './root.js';

/** For this package alone: what a store holds. */
export let contentsOf: (store: TrustStore) => { readonly anchors: Anchors; readonly known: KnownIntermediates };

/**
 * An immutable set of trust anchors, each with its constraints. Any certificate can be one.
 * Make a store once and keep it: it remembers the intermediates that it has seen.
 *
 * @example
 * const roots = TrustStore.mozilla().with([readFileSync('company-ca.pem')]);
 */
export class TrustStore {
  static #mozilla: TrustStore | undefined;
  #anchors: Anchors;
  readonly #known = new KnownIntermediates();

  static {
    contentsOf = (store: TrustStore) => ({ anchors: store.#anchors, known: store.#known });
  }

  /** An input may hold a whole bundle. If any certificate cannot be read, there is no store. */
  constructor(anchors: Iterable<Root | Input>) {
    this.#anchors = indexAnchors(readAnchors(anchors));
  }

  /** Mozilla's roots for TLS servers, with their constraints, from the installed `@x/fallback`. */
  static mozilla(): TrustStore {
    TrustStore.#mozilla ??= TrustStore.#of(mozillaAnchors());
    return TrustStore.#mozilla;
  }

  static #of(anchors: Anchors): TrustStore {
    const store = new TrustStore([]);
    store.#anchors = anchors;
    return store;
  }

  get size(): number {
    return this.#anchors.all().length;
  }

  /** A new store with these as well. **Adding a root again without its constraints lifts them.** */
  with(more: Iterable<Root | Input>): TrustStore {
    return TrustStore.#of(indexAnchors([...this.#anchors.all(), ...readAnchors(more)]));
  }

  subjects(): string[] {
    return this.#anchors.all().map(({ certificate }) => formatName(certificate.subject));
  }

  /** A certificate does not carry its constraints, so a store made from these has none. */
  certificates(): Certificate[] {
    return this.#anchors.all().map(({ certificate }) => certificateOf(certificate));
  }

  /** The constraints on an anchor, or undefined if the certificate is not one. */
  constraintsOf(certificate: Input): Constraint[] | undefined {
    return findAnchor(this.#anchors, fieldsOf(parseCertificate(certificate)))?.constraints.slice();
  }
}

function readAnchors(given: Iterable<Root | Input>): Anchor[] {
  // A string and a Buffer are iterable too, but whoever passes one means a bundle.
  if (typeof given === 'string' || isBytes(given)) return readAnchor(given);
  if (typeof given?.[Symbol.iterator] !== 'function') throw invalidArgument('anchors', 'an iterable', given);
  const items = Array.from(given);
  return items.flatMap((item, index) =>
    items.length > 1
      ? within(
          () => `Anchor ${index + 1}`,
          () => readAnchor(item),
        )
      : readAnchor(item),
  );
}

function readAnchor(item: Root | Input): Anchor[] {
  if (isRoot(item)) return [readRoot(item)];
  return findCertificates(item, BUNDLE).map((found) => ({ certificate: parsed(found), constraints: [] }));
}

/** Anything that speaks of constraints is a Root, so that they are never dropped. */
function isRoot(item: Root | Input): item is Root {
  return typeof item === 'object' && item !== null && ('constraints' in item || ('pem' in item && !('tbs' in item)));
}

function readRoot({ label, sha256, pem, constraints }: Root): Anchor {
  const [first, ...rest] = findCertificates(pem, BUNDLE);
  const certificate = parsed(first);
  if (rest.length > 0 || certificateOf(certificate).sha256 !== sha256) {
    const problem = 'is not the one certificate that its sha256 names';
    throw new VerifyError('ERR_INVALID_ARGUMENT', `The pem of the root ${quote(String(label))} ${problem}.`);
  }
  return { certificate, constraints: copyConstraints(constraints) };
}
