// What the process demands of a server, beyond what OpenSSL does. OpenSSL is never given a root that has a constraint,
// so whatever goes around this fails closed. The validator is loaded only for a chain that needs it.
import { BoundedCache } from '../../net/bounded-cache.js';
import { andThen } from '../and-then.js';
import { Gate, type Handshake, type Ruling } from '../gate.js';
import type { Failure, NewClient } from '../node-internals.js';
import { blockListOf, currentTrust, learnIssuers, type Trust } from '../trust.js';
import type { Case, Finding } from './appeal.js';
import /* defer */ * as appeal from './appeal.js';
import { Screen } from './screen.js';
import type { Setting } from './setting.js';

const REMEMBERED_LEAVES = 1000;

/** How a leaf last fared. */
interface Precedent extends Finding {
  readonly refusal: Failure | null;
  readonly setting: Setting;
}

/** What is known under one state of trust, and forgotten with it. A context that has older roots has its own. */
interface Records {
  readonly screen: Screen;
  /** A resumed session shows nothing but its leaf, so it is offered only while that leaf's precedent stands. */
  readonly precedents: BoundedCache<Precedent>;
}

const records = new WeakMap<Trust, WeakMap<Trust, Records>>();

function recordsOf(trust: Trust, { trustOfContext = trust }: Setting): Records {
  const byContext = records.get(trust) ?? new WeakMap<Trust, Records>();
  const found = byContext.get(trustOfContext) ?? {
    screen: new Screen(trust, trustOfContext),
    precedents: new BoundedCache(REMEMBERED_LEAVES),
  };
  records.set(trust, byContext.set(trustOfContext, found));
  return found;
}

function afterRefusal(matter: Case, failure: Failure): Finding | Promise<Finding> {
  const { handshake, rejectsUnauthorized, firstJudge, crl } = matter;
  if (currentTrust().isSealed) learnIssuers(handshake.certificates.linked());
  const trust = currentTrust();
  const heard = matter.full || trust.heard.length > 0 ? appeal.hearRefusal({ ...matter, trust }, failure) : {};
  return andThen(heard, (finding: Finding) => {
    if (finding.ruling !== undefined || handshake.socket.destroyed) return finding;
    const ruling = firstJudge?.({ socket: handshake.socket, failure, crl, rejectUnauthorized: rejectsUnauthorized });
    return ruling === failure ? finding : { ruling };
  });
}

function afterAcceptance(matter: Case, since: number): Finding | Promise<Finding> {
  const { blocked, ...reach } = recordsOf(matter.trust, matter).screen.look(matter.handshake.certificates, since);
  if (blocked !== undefined) return appeal.hearBlock(matter, blocked);
  return matter.full ? appeal.checkStatus(matter, reach) : {};
}

export function gateFor(client: NewClient, setting: Setting): Gate | undefined {
  const { rejectsUnauthorized } = client;
  const { full, crl } = setting;
  if (!full && !currentTrust().isInstalled) return undefined;
  const since = Date.now();
  let precedent: Precedent | undefined;

  function mayResume(leaf: Buffer): boolean {
    const found = recordsOf(currentTrust(), setting).precedents.get(leaf.toString('latin1'));
    // A server that was refused may have mended its chain since, which only a full handshake would show.
    const isAlike = found?.setting.full === full && found?.setting.crl === crl;
    const stands = found && isAlike && !(found.refusal && rejectsUnauthorized) && found.stands?.() !== false;
    precedent = stands ? found : undefined;
    return precedent !== undefined || leaf.length === 0;
  }

  function rule(handshake: Handshake): Ruling | Promise<Ruling> {
    if (handshake.isResumed) return precedent?.refusal ?? precedent?.ruling;
    const [leaf] = handshake.certificates.linked();
    if (leaf === undefined) return undefined;
    const failure = handshake.failure();
    const matter = { handshake, trust: currentTrust(), ...setting, rejectsUnauthorized };
    const found = failure ? afterRefusal(matter, failure) : afterAcceptance(matter, since);
    return andThen(found, ({ ruling, stands }) => {
      precedent = { ruling, stands, refusal: ruling === undefined ? failure : ruling, setting };
      recordsOf(matter.trust, setting).precedents.set(leaf.toString('latin1'), precedent);
      return ruling;
    });
  }

  // A connection that goes on whatever we say is not worth a wait.
  const waits = full !== undefined && full.aia !== false && rejectsUnauthorized;
  return new Gate(client, { waits, wantsStaple: full !== undefined, mayResume, rule });
}

/** Loads now what would otherwise be loaded on first use. */
export function loadAll(): void {
  void appeal.hearRefusal;
  blockListOf(undefined);
}
