// Whether a chain that OpenSSL has accepted may have gone through a blocked certificate. Node does not say which
// chain that was. To read all that the server sent is dear and, in older Node, leaks; so we first try to infer it.
import { DerReader } from '../../der/reader.js';
import { readTime } from '../../der/values.js';
import { BoundedCache } from '../../net/bounded-cache.js';
import type { BlockList } from '../../revocation/block-list.js';
import { locateIdentity } from '../../revocation/identity.js';
import type { PresentedOnWire } from '../presented.js';
import { blockListOf, type Trust } from '../trust.js';

const SECOND = 1000;
const CLEARANCE_LIFETIME = 3_600_000;

/** One whose fields cannot be found may be anything. */
function mayBeBlocked(blocks: BlockList, der: Buffer): boolean {
  try {
    return blocks.has(der);
  } catch {
    return true;
  }
}

/** OpenSSL looked at the clock somewhere between `since` and now, and is as strict about the form of a time as we are. */
function wasValid(der: Buffer, since: number): boolean {
  const { issuer, subject } = locateIdentity(der);
  const validity = DerReader.of(der.subarray(issuer.end, subject.header));
  const [notBefore, notAfter] = [readTime(validity.read()), readTime(validity.read())];
  return notBefore < since - SECOND && notAfter > Date.now() + SECOND;
}

function nameAndKey(der: Buffer): string {
  const { subject, spki } = locateIdentity(der);
  return der.toString('latin1', subject.header, spki.end);
}

function rootsOf({ given }: Trust): Buffer[] {
  return given.map((pem) => Buffer.from(pem.replace(/-----[A-Z ]+-----/g, ''), 'base64'));
}

/** Certificates among which are all that OpenSSL took from the server, leaf first. */
export interface Reach {
  readonly sent: readonly Buffer[];
  /** Whether they are its path, in order, up to a root that it has. */
  readonly isPath: boolean;
}

/** Screens handshakes under one state of trust, for the contexts that were made under that or one earlier state. */
export class Screen {
  readonly #trustOfContext: Trust;
  readonly #blocks: BlockList | undefined;
  /** One that was blocked after OpenSSL got it. A server can hide it behind a look-alike, so any chain may end there. */
  readonly #blockedRoot: Buffer | undefined;
  #roots: ReadonlySet<string> | undefined;
  /** For a chain, as shown, that could not be inferred: all that came with it. That holds a clear path for its leaf. */
  readonly #cleared = new BoundedCache<readonly Buffer[]>(200);

  constructor(trust: Trust, trustOfContext: Trust) {
    this.#trustOfContext = trustOfContext;
    this.#blocks = trust.isInstalled ? blockListOf(trust.blocked) : undefined;
    this.#blockedRoot = trustOfContext === trust ? undefined : this.#findBlocked(rootsOf(trustOfContext));
  }

  /** What OpenSSL can have used, and one of those certificates that may be blocked. */
  look(certificates: PresentedOnWire, since: number): Reach & { readonly blocked?: Buffer } {
    const linked = certificates.linked();
    const isPath = this.#showsVerifiedPath(certificates, since);
    const suspect = this.#findBlocked(linked) ?? this.#blockedRoot;
    if (isPath || suspect) return { sent: linked, isPath, blocked: suspect };

    const key = Buffer.concat(linked).toString('latin1');
    const earlier = this.#cleared.get(key);
    if (earlier !== undefined) return { sent: earlier, isPath };
    const sent = certificates.all();
    const blocked = this.#findBlocked(sent);
    if (blocked === undefined) this.#cleared.set(key, sent, Date.now() + CLEARANCE_LIFETIME);
    return { sent, isPath, blocked };
  }

  #findBlocked(list: readonly Buffer[]): Buffer | undefined {
    const blocks = this.#blocks;
    return blocks && list.find((der) => mayBeBlocked(blocks, der));
  }

  /**
   * Whether every certificate that OpenSSL took from the server is among those shown. At each step Node shows the
   * first that fits by name. OpenSSL takes a trusted root if one fits, and otherwise the first that fits, is within
   * its dates and is not in the path yet. So they agree while each link is within its dates and new. Node may stop
   * early, though: the links must reach a certificate that is its own issuer, or that has a root's name and key.
   */
  #showsVerifiedPath(certificates: PresentedOnWire, since: number): boolean {
    const links = certificates.linked();
    try {
      const isAgreed = (der: Buffer, index: number): boolean =>
        index === 0 || (wasValid(der, since) && links.findIndex((each) => each.equals(der)) === index);
      const parting = links.findIndex((der, index) => !isAgreed(der, index));
      if (parting === -1 && certificates.shown.isClosed) return true;
      const agreed = links.slice(1, parting === -1 ? undefined : parting);
      return agreed.some((der) => this.#isRoot(der));
    } catch {
      return false;
    }
  }

  #isRoot(der: Buffer): boolean {
    this.#roots ??= new Set(rootsOf(this.#trustOfContext).map(nameAndKey));
    return this.#roots.has(nameAndKey(der));
  }
}
