// The hearings of chains on which OpenSSL does not have the last word.
import { isIP } from 'node:net';
import { VerifyError } from '../../errors.js';
import { defaultCRLite } from '../../net/crlite/open.js';
import { readTimeout, withDeadline } from '../../net/deadline.js';
import { IssuerCache } from '../../net/issuers.js';
import { blockedIssuer, isBlockedIssuer } from '../../path/rules/blocks.js';
import { contentsOf, TrustStore } from '../../path/trust-store.js';
import { type Certificate, fieldsOf } from '../../x509/certificate.js';
import { attributeValues, COMMON_NAME } from '../../x509/name.js';
import { quote } from '../../x509/printable.js';
import { andThen, orElse } from '../and-then.js';
import { readAIA } from '../client/options.js';
import { storeOf } from '../default-roots.js';
import type { Handshake, Ruling } from '../gate.js';
import { type Evidence, judge, judgeStatus, type Rules, type Verdict } from '../judge.js';
import type { Failure } from '../node-internals.js';
import { leafOf, parseIfReadable } from '../peer.js';
import { presentedList } from '../presented.js';
import { blockListOf, type Trust } from '../trust.js';
import { showVerifiedChain } from '../verified-chain.js';
import { acceptedChains } from './accepted-chain.js';
import type { Reach } from './screen.js';
import type { Setting } from './setting.js';

export interface Case extends Setting {
  readonly handshake: Handshake;
  readonly trust: Trust;
  readonly rejectsUnauthorized: boolean;
}

export interface Finding {
  readonly ruling?: Ruling;
  /** Whether a session may still be resumed on the strength of it. Default: until trust changes. */
  readonly stands?: Verdict['stands'];
}

/** How OpenSSL says that it found no root. Any other code names a fault that it would have found with the root too. */
const NO_ROOT = [
  'UNABLE_TO_GET_CRL',
  'UNABLE_TO_GET_ISSUER_CERT',
  'UNABLE_TO_GET_ISSUER_CERT_LOCALLY',
  'UNABLE_TO_VERIFY_LEAF_SIGNATURE',
  'SELF_SIGNED_CERT_IN_CHAIN',
  'DEPTH_ZERO_SELF_SIGNED_CERT',
];

const WAYS_OUT =
  'Until the server sends one, the preload @x/verify/register/full and the clients of @x/verify/tls fetch it, ' +
  "if the CA has published it; a client's store can also be given it, by withIntermediates.";

const heardRoots = new WeakMap<Trust, TrustStore>();
const untouchedRoots = new WeakMap<Trust, TrustStore>();
const olderRoots = new WeakMap<Trust, { readonly under: Trust; readonly store: TrustStore }>();

/** The roots that OpenSSL was not given. */
function heardStore(trust: Trust): TrustStore {
  const store = heardRoots.get(trust) ?? new TrustStore(trust.heard).withBlocked(blockListOf(trust.blocked).blocks);
  heardRoots.set(trust, store);
  return store;
}

/** All that the process trusts. Where `install` has left it alone, that is what OpenSSL has and no more. */
function everyRoot(trust: Trust): TrustStore {
  if (trust.isInstalled) return storeOf(trust);
  const store = untouchedRoots.get(trust) ?? new TrustStore(trust.given.flatMap(parseIfReadable));
  untouchedRoots.set(trust, store);
  return store;
}

/** A context keeps the roots that it was made with, as in Node. The blocks are today's. */
function wholeStore({ trust, trustOfContext = trust }: Case): TrustStore {
  if (trustOfContext === trust || trust.isSealed) return everyRoot(trust);
  const known = olderRoots.get(trustOfContext);
  if (known?.under === trust) return known.store;
  const store = everyRoot(trustOfContext).withBlocked(trust.isInstalled ? blockListOf(trust.blocked).blocks : []);
  olderRoots.set(trustOfContext, { under: trust, store });
  return store;
}

/** The host is left to Node, or to the application's own checkServerIdentity. */
function rulesOf({ handshake, full, crl }: Case, roots: TrustStore): Rules {
  const lists = [crl || []].flat();
  const crls = lists.length > 0 ? lists : undefined;
  if (full === undefined) return { host: null, path: { roots, crls } };
  const download = readAIA(full.aia, 'env');
  return {
    host: null,
    path: { roots, crls, crlite: full.crlite ?? defaultCRLite() },
    staples: true,
    issuers: download && new IssuerCache(download, 'shared'),
    downloads: handshake.canWait,
    signal: handshake.signal,
  };
}

/** Node takes the common name for a host name where there is no DNS name, and a CA's name constraints do not cover it. */
function refuseHostInCommonName(chain: readonly Certificate[]): void {
  const certificate = leafOf(chain);
  const { known, subject } = fieldsOf(certificate);
  if (known.altNames?.some(({ type }) => type === 'dns')) return;
  if (attributeValues(subject, COMMON_NAME).every((name) => isIP(name) !== 0)) return;
  if (chain.every((each) => fieldsOf(each).known.nameConstraints === undefined)) return;
  const problem = "has its host in the common name alone, where its CA's name constraints do not reach";
  const message = `${quote(certificate.label)} ${problem}. The site needs a new certificate.`;
  throw new VerifyError('ERR_NAME_CONSTRAINT', message, { certificate });
}

/** Has the judge find a path among `roots`, within the clients' default time. */
function hear(matter: Case, roots: TrustStore): Finding | Promise<Finding> {
  const { handshake, rejectsUnauthorized } = matter;
  // A connection that goes on whatever we say is not worth a second reading of its certificates.
  const evidence = rejectsUnauthorized
    ? handshake
    : { ...handshake, certificates: presentedList(handshake.certificates.known()) };
  const verdict = judge(evidence, rulesOf(matter, roots));
  const inTime = (pending: Promise<Verdict>): Promise<Verdict> =>
    withDeadline(new AbortController(), readTimeout(), 'the server', () => pending);
  return andThen(verdict instanceof Promise ? inTime(verdict) : verdict, ({ chain, stands }) => {
    refuseHostInCommonName(chain);
    showVerifiedChain(handshake.certificates, chain);
    return { ruling: null, stands };
  });
}

function namesRootOf(store: TrustStore, sent: readonly Buffer[]): boolean {
  const { anchors } = contentsOf(store);
  return sent.flatMap(parseIfReadable).some((each) => anchors.withSubject(fieldsOf(each).issuer).length > 0);
}

/** A chain that OpenSSL has refused. It may need a root that OpenSSL was not given or, with `full`, a download. */
export function hearRefusal(matter: Case, failure: Failure): Finding | Promise<Finding> {
  const { handshake, trust, full, rejectsUnauthorized } = matter;
  const { certificates } = handshake;
  const lacksRoot = NO_ROOT.includes(failure.code ?? '');
  const mayBeMended = full !== undefined && (lacksRoot || failure.code === 'CERT_HAS_EXPIRED');
  const heard = heardStore(trust);
  const isHeard = (): boolean =>
    namesRootOf(heard, certificates.linked()) || (rejectsUnauthorized && namesRootOf(heard, certificates.candidates()));
  if (!mayBeMended && !isHeard()) return {};

  return orElse(
    () => hear(matter, mayBeMended ? wholeStore(matter) : heard),
    (error): Finding => {
      if (!(error instanceof VerifyError) || error.certificate === undefined || !lacksRoot) return {};
      if (error.code === 'ERR_REVOCATION_UNKNOWN' && failure.code === 'UNABLE_TO_GET_CRL') return {};
      if (error.code !== 'ERR_UNKNOWN_ISSUER') return { ruling: withWaysOut(error, matter) };
      // Node's own error, for those who look for its code, with what became of the downloads.
      const [downloads] = / (?:Could not fetch|Gave up after) .*/s.exec(error.message) ?? [];
      return downloads ? { ruling: Object.assign(failure, { message: `${failure.message}.${downloads}` }) } : {};
    },
  );
}

function withWaysOut(error: VerifyError, { full }: Case): VerifyError {
  return !full && isBlockedIssuer(error) ? Object.assign(error, { message: `${error.message} ${WAYS_OUT}` }) : error;
}

/** A chain that OpenSSL has accepted, though it may hold `blocked`. It stands only if a path goes round that. */
export function hearBlock(matter: Case, blocked: Buffer): Finding | Promise<Finding> {
  const roots = wholeStore(matter);
  return orElse(
    () => hear(matter, roots),
    (error): Finding => {
      if (!(error instanceof VerifyError)) throw error;
      const [certificate] = parseIfReadable(blocked);
      const isTelling = !certificate || error.code === 'ERR_REVOKED' || error.code === 'ERR_MUST_STAPLE';
      return { ruling: withWaysOut(isTelling ? error : blockedIssuer(fieldsOf(certificate)), matter) };
    },
  );
}

/** A chain that OpenSSL has accepted. Its path is not judged again, but its leaf may have been revoked. */
export function checkStatus(matter: Case, reach: Reach): Finding | Promise<Finding> {
  const { certificates, staple } = matter.handshake;
  const roots = wholeStore(matter);
  const [leaf] = parseIfReadable(leafOf(reach.sent));
  if (leaf === undefined) return {};
  const rules = rulesOf({ ...matter, crl: undefined }, roots);
  // Without its issuer, nobody can speak for a leaf that is not its own.
  const evidenceFor = (chain: Certificate[]): Evidence =>
    chain.length > 1 || leaf.isSelfIssued ? { certificates, staple } : { certificates };
  return orElse(
    () => {
      const chains = acceptedChains(leaf, reach, roots, staple !== undefined);
      if (chains === undefined) return hear(matter, roots);
      const verdicts = chains.map((chain) => judgeStatus(chain, evidenceFor(chain), rules).stands);
      return { stands: () => verdicts.every((stands) => stands()) };
    },
    (error): Finding => {
      if (!(error instanceof VerifyError)) throw error;
      return { ruling: error };
    },
  );
}
