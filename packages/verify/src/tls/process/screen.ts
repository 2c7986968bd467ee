// Whether a chain that OpenSSL has accepted may have gone through a blocked certificate. Node does not say which
// chain that was. To read all that the server sent is dear and, before Node 24, leaks; so we first try to infer it.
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
  return readTime(validity.read()) < since - SECOND && readTime(validity.read()) > Date.now() + SECOND;
}

function nameAndKey(der: Buffer): string {
  const { subject, spki } = locateIdentity(der);
  return der.toString('latin1', subject.header, spki.end);
}

/** Certificates among which are all that OpenSSL took from the server, leaf first. */
export interface Reach {
  readonly sent: readonly Buffer[];
  /** Whether they are its path, in order, up to a root that it has. */
  readonly isPath: boolean;
}

/** Screens handshakes under one state of trust. */
export class Screen {
  readonly #trust: Trust;
  readonly #blocks: BlockList;
  #roots: ReadonlySet<string> | undefined;
  /** For a chain, as shown, that could not be inferred: all that came with it. That holds a clear path for its leaf. */
  readonly #cleared = new BoundedCache<readonly Buffer[]>(200);

  constructor(trust: Trust) {
    this.#trust = trust;
    this.#blocks = blockListOf(trust.blocked);
  }

  /** What OpenSSL can have used, and one of those certificates that may be blocked. */
  look(certificates: PresentedOnWire, since: number): Reach & { readonly blocked?: Buffer } {
    const findBlocked = (list: readonly Buffer[]): Buffer | undefined =>
      this.#trust.isInstalled ? list.find((der) => mayBeBlocked(this.#blocks, der)) : undefined;
    const linked = certificates.linked();
    const isPath = this.#showsVerifiedPath(certificates, since);
    const shown = findBlocked(linked);
    if (isPath || shown) return { sent: linked, isPath, blocked: shown };

    const key = Buffer.concat(linked).toString('latin1');
    const earlier = this.#cleared.get(key);
    if (earlier !== undefined) return { sent: earlier, isPath };
    const sent = certificates.all();
    const blocked = findBlocked(sent);
    if (blocked === undefined) this.#cleared.set(key, sent, Date.now() + CLEARANCE_LIFETIME);
    return { sent, isPath, blocked };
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
    const decode = (pem: string): Buffer => Buffer.from(pem.replace(/-----[A-Z ]+-----/g, ''), 'base64');
    this.#roots ??= new Set(this.#trust.given.map((pem) => nameAndKey(decode(pem))));
    return this.#roots.has(nameAndKey(der));
  }
}
