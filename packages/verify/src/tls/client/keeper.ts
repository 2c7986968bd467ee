// What a client demands of a server, on each connection.
import type { ConnectionOptions, TLSSocket } from 'node:tls';
import { BoundedCache } from '../../net/bounded-cache.js';
import { IssuerCache } from '../../net/issuers.js';
import type { TrustStore } from '../../path/trust-store.js';
import { andThen } from '../and-then.js';
import { defaultRoots } from '../default-roots.js';
import type { Handshake, Keeper } from '../gate.js';
import { judge, type Verdict } from '../judge.js';
import { askApplication, checkUnchanged, closedEarly, createPeer, leafOf, type Peer } from '../peer.js';
import { showVerifiedChain } from '../verified-chain.js';
import type { Policy } from './options.js';

/** One attempt to connect. */
export interface Attempt {
  /** The name that the certificate must have. */
  readonly host: string;
  /** The application's own check. */
  readonly checkServerIdentity: ConnectionOptions['checkServerIdentity'];
  onWait(): void;
  onHangUp(): void;
  onAccept(socket: TLSSocket, peer: Peer): void;
}

interface Remembered {
  readonly peer: Peer;
  readonly roots: TrustStore;
  readonly stands: Verdict['stands'];
}

const VERDICT_LIFETIME = 5 * 60_000;

/** What the connections of one client share. */
export class Keepers {
  readonly #policy: Policy;
  readonly #issuers: IssuerCache | undefined;
  /** By host and leaf. A resumed session shows no certificate, so it is offered only while its verdict stands. */
  readonly #verdicts: BoundedCache<Remembered>;

  constructor(policy: Policy, capacity: number, downloads: 'own' | 'shared') {
    this.#policy = policy;
    this.#issuers = policy.download && new IssuerCache(policy.download, downloads);
    this.#verdicts = new BoundedCache(capacity);
  }

  create(attempt: Attempt): Keeper {
    let peer: Peer | undefined;
    return {
      waits: true,
      wantsStaple: true,
      onHangUp: attempt.onHangUp,
      mayResume: (leaf) => {
        peer = attempt.checkServerIdentity ? undefined : this.#recall(attempt, leaf);
        return peer !== undefined;
      },
      rule: (handshake) => {
        if (handshake.isRenegotiation) return this.#confirm(handshake, peer);
        const judged = handshake.isResumed && peer ? peer : this.#judge(handshake, attempt);
        const ruling = andThen(judged, (found) => {
          peer = found;
          return this.#haveLastWord(handshake.socket, attempt, found);
        });
        if (ruling instanceof Promise) attempt.onWait();
        return ruling;
      },
    };
  }

  #roots(): TrustStore {
    return this.#policy.path.roots ?? defaultRoots();
  }

  #recall({ host }: Attempt, leaf: Buffer): Peer | undefined {
    const earlier = this.#verdicts.get(keyOf(host, leaf));
    return earlier?.roots === this.#roots() && earlier.stands() ? earlier.peer : undefined;
  }

  #judge(handshake: Handshake, { host, checkServerIdentity }: Attempt): Peer | Promise<Peer> {
    const { path, checkHost, verifyPeer } = this.#policy;
    const { socket, certificates, signal } = handshake;
    if (verifyPeer) certificates.affordable();
    const rules = { path, host: checkHost ? host : null, staples: true, issuers: this.#issuers, signal };
    return andThen(judge(handshake, rules), ({ chain, stands }) => {
      if (socket.destroyed) throw closedEarly();
      const peer = createPeer(certificates.known(), chain);
      showVerifiedChain(certificates, chain);
      const refusal = checkServerIdentity?.(host, socket.getPeerCertificate(true));
      if (refusal) throw refusal;
      const remembered = { peer, roots: this.#roots(), stands };
      this.#verdicts.set(keyOf(host, leafOf(certificates.linked())), remembered, Date.now() + VERDICT_LIFETIME);
      return peer;
    });
  }

  #haveLastWord(socket: TLSSocket, attempt: Attempt, peer: Peer): null | Promise<null> {
    const { verifyPeer } = this.#policy;
    const accept = (): null => {
      attempt.onAccept(socket, peer);
      return null;
    };
    if (verifyPeer === undefined) return accept();
    return askApplication(verifyPeer, peer).then(accept, (error) => {
      this.#verdicts.delete(keyOf(attempt.host, Buffer.from(leafOf(peer.presented).der)));
      throw error;
    });
  }

  /** A client can resume only the session that it has, and then is shown no certificate. */
  #confirm(handshake: Handshake, peer: Peer | undefined): null {
    const { presented = [], chain = [] } = peer ?? {};
    if (handshake.isResumed) return null;
    checkUnchanged(leafOf(presented), handshake.certificates.linked());
    showVerifiedChain(handshake.certificates, chain);
    return null;
  }
}

function keyOf(host: string, leaf: Buffer): string {
  return `${host} ${leaf.toString('latin1')}`;
}
