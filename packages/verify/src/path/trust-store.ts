import { recognizeAcrossCopies } from '../copies.js';
import { invalidArgument, VerifyError, within } from '../errors.js';
import { BUNDLE, CERTIFICATE } from '../pem/formats.js';
import { isEncoded } from '../pem/input.js';
import { type Trust, whyNotPlain } from '../pem/trust.js';
import type { Block } from '../revocation/block.js';
import { BlockList } from '../revocation/block-list.js';
import { oneCRL } from '../revocation/onecrl.js';
import { type Certificate, certificateOf } from '../x509/certificate.js';
import { formatName } from '../x509/name.js';
import { findCertificates, type Input, parsed } from '../x509/parse.js';
import { quote } from '../x509/printable.js';
import { type Anchor, type Anchors, findAnchor, indexAnchors } from './anchors.js';
import { EXTRAS, type Extras, type ForeignStore, isStore, rootOf, rootsOf } from './foreign-store.js';
import { KnownIntermediates } from './known-intermediates.js';
import { mozillaAnchors } from './mozilla.js';
import { type Intermediates, indexIntermediates } from './pool.js';
import { type Constraint, copyConstraints, type Root } from './root.js';
import { readBlocked, readIntermediates } from './store-extras.js';

interface Contents {
  readonly anchors: Anchors;
  readonly blocks: BlockList;
  readonly intermediates: Intermediates;
  readonly known: KnownIntermediates;
}

/** For this package alone: what a store holds, whichever copy of the package made it. */
export let contentsOf: (store: TrustStore) => Contents;

/**
 * An immutable set of trust anchors, each with its constraints. Any certificate can be one.
 * Make a store once and keep it: it remembers the intermediates that it has seen.
 *
 * @example
 * const roots = TrustStore.mozilla().with([readFileSync('company-ca.pem')]);
 */
export class TrustStore {
  static #mozilla: TrustStore | undefined;
  static readonly #adopted = new WeakMap<ForeignStore, TrustStore>();
  #contents: Contents;

  static {
    contentsOf = (store: TrustStore): Contents => (#contents in store ? store : TrustStore.#adopt(store)).#contents;
    recognizeAcrossCopies(TrustStore, isStore);
    Object.defineProperty(TrustStore.prototype, EXTRAS, {
      value(this: TrustStore): Extras {
        const { anchors, blocks, intermediates } = this.#contents;
        return {
          blocks: [...blocks.blocks],
          intermediates: intermediates.all.map((each) => certificateOf(each)),
          limited: anchors.all().flatMap(({ certificate, constraints }) => {
            const trust = certificate.trust && structuredClone(certificate.trust);
            return trust ? [{ root: rootOf(certificateOf(certificate), constraints), trust }] : [];
          }),
        };
      },
    });
  }

  /** An input may hold a whole bundle. If any certificate cannot be read, there is no store. */
  constructor(anchors: Iterable<Root | Input>) {
    this.#contents = {
      anchors: indexAnchors(readAnchors(anchors)),
      blocks: new BlockList([]),
      intermediates: indexIntermediates([]),
      known: new KnownIntermediates(),
    };
  }

  /** Mozilla's roots for TLS servers with their constraints, from `@x/fallback`, and the blocks of `@x/onecrl`. */
  static mozilla(): TrustStore {
    TrustStore.#mozilla ??= new TrustStore([]).#but({ anchors: mozillaAnchors(), blocks: oneCRL() });
    return TrustStore.#mozilla;
  }

  static #adopt(foreign: ForeignStore): TrustStore {
    let store = TrustStore.#adopted.get(foreign);
    if (store === undefined) {
      const { blocks = [], intermediates = [], limited } = foreign[EXTRAS]?.() ?? {};
      const anchors = indexAnchors(rootsOf(foreign, limited).map(({ root, trust }) => readRoot(root, trust)));
      store = new TrustStore([]).#but({ anchors }).withBlocked(blocks).withIntermediates(intermediates);
      TrustStore.#adopted.set(foreign, store);
    }
    return store;
  }

  #but(changes: Partial<Contents>): TrustStore {
    const store = new TrustStore([]);
    store.#contents = { ...this.#contents, known: store.#contents.known, ...changes };
    return store;
  }

  get #anchors(): Anchors {
    return this.#contents.anchors;
  }

  get size(): number {
    return this.#anchors.all().length;
  }

  /** A new store with these as well. **Adding a root again without its constraints lifts them.** Nothing lifts a block. */
  with(more: Iterable<Root | Input>): TrustStore {
    return this.#but({ anchors: indexAnchors([...this.#anchors.all(), ...readAnchors(more)]) });
  }

  /**
   * A new store in whose paths these may not stand, as leaf, intermediate or anchor.
   * A certificate stands for its issuer and serial number.
   *
   * @example TrustStore.mozilla().withBlocked([readFileSync('compromised-ca.pem')])
   */
  withBlocked(blocks: Iterable<Block | Input>): TrustStore {
    return this.#but({ blocks: new BlockList([...this.#contents.blocks.blocks, ...readBlocked(blocks)]) });
  }

  /**
   * A new store that offers these to every search for a path. They are never trusted.
   *
   * @example TrustStore.mozilla().withIntermediates(readFileSync('what-the-server-omits.pem'))
   */
  withIntermediates(more: Input | readonly Input[]): TrustStore {
    const all = [...this.#contents.intermediates.all, ...readIntermediates(more)];
    return this.#but({ intermediates: indexIntermediates(all) });
  }

  subjects(): string[] {
    return this.#anchors.all().map(({ certificate }) => formatName(certificate.subject));
  }

  /**
   * A certificate does not carry its constraints, so a store made from these has none.
   * An anchor whose trust settings reject it for anything, or do not allow it for TLS servers, is left out.
   */
  certificates(): Certificate[] {
    const plain = this.#anchors.all().filter(({ certificate }) => whyNotPlain(certificate.trust) === undefined);
    return plain.map(({ certificate }) => certificateOf(certificate));
  }

  /** The constraints on an anchor, or undefined if the certificate is not one. */
  constraintsOf(certificate: Input): Constraint[] | undefined {
    return findAnchor(this.#anchors, parsed(findCertificates(certificate, CERTIFICATE)[0]))?.constraints.slice();
  }
}

function readAnchors(given: Iterable<Root | Input>): Anchor[] {
  // A string and a Buffer are iterable too, but whoever passes one means a bundle.
  if (isEncoded(given)) return readAnchor(given);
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

function readRoot({ label, sha256, pem, constraints }: Root, trust?: Trust): Anchor {
  const [first, ...rest] = findCertificates(pem, BUNDLE);
  const certificate = parsed(first);
  if (rest.length > 0 || certificateOf(certificate).sha256 !== sha256) {
    const problem = 'is not the one certificate that its sha256 names';
    throw new VerifyError('ERR_INVALID_ARGUMENT', `The pem of the root ${quote(String(label))} ${problem}.`);
  }
  return { certificate: trust ? { ...certificate, trust } : certificate, constraints: copyConstraints(constraints) };
}
