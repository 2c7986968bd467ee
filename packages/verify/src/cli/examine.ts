// Gathers the facts: what a server or a file holds, what could be fetched, and what the judge and the CA say.
import { VerifyError } from '../errors.js';
import { readCertificates } from '../files/parsed.js';
import type { Remark } from '../files/remarks.js';
import { readTimeout, withDeadline } from '../net/deadline.js';
import { type OnlineStatus, onlineStatus } from '../net/online-status.js';
import { proxyFor } from '../net/proxy.js';
import { TrustStore } from '../path/trust-store.js';
import { verify } from '../path/verify.js';
import type { StapleStatus } from '../revocation/ocsp-status.js';
import { judge, type Rules } from '../tls/judge.js';
import { leafOf } from '../tls/peer.js';
import { presentedList } from '../tls/presented.js';
import { type Certificate, fieldsOf } from '../x509/certificate.js';
import { OID } from '../x509/extension-list.js';
import { quote } from '../x509/printable.js';
import { timeOf } from './clock.js';
import { isRoot, leafFirst } from './lineage.js';
import type { Setting } from './setting.js';
import { nameOfTarget, type Target } from './targets.js';
import { type Visit, visit } from './visit.js';

interface Question extends Pick<Visit, 'given' | 'node'> {
  readonly target: Target;
  readonly host: string | null;
  readonly time: Date;
  readonly roots: TrustStore;
  /** Intermediates of the operator's, where they are not taken for anchors. */
  readonly known: readonly Certificate[];
  readonly response: Buffer | undefined;
  readonly remarks: readonly Remark[];
}

export interface Findings extends Question {
  readonly fetched: readonly Certificate[];
  /** The verified path, which may have needed what was fetched. */
  readonly chain?: readonly Certificate[];
  readonly staple?: StapleStatus;
  readonly online?: OnlineStatus;
  readonly error?: VerifyError;
  /** What is wrong without what was fetched. */
  readonly unaided?: VerifyError;
  /** An intermediate of the operator's, above which there is no root. */
  readonly stranded?: Certificate;
}

async function ask(target: Target, { check, roots, route }: Setting): Promise<Question> {
  const common = { target, time: timeOf(check), roots, known: [] };
  if (typeof target === 'string') {
    const { certificates, remarks } = await readCertificates(target);
    return { ...common, host: check.host ?? null, given: leafFirst(certificates), response: undefined, remarks };
  }
  const host = check.host ?? target.host;
  const { given, staple, node } = await visit(target, host, proxyFor(route.proxy, { protocol: 'https:', ...target }));
  return { ...common, host, given, node, response: staple, remarks: [] };
}

function asRefusal(error: unknown): VerifyError {
  if (error instanceof VerifyError && error.code !== 'ERR_INVALID_ARGUMENT') return error;
  throw error;
}

/** Downloads have their own limits, but only a deadline's timer keeps the process alive for them. */
function whileAlive<T>({ target }: Question, work: () => Promise<T>): Promise<T> {
  return withDeadline(new AbortController(), 2 * readTimeout(), nameOfTarget(target), work);
}

/** What the validator would say with other certificates at hand. For explanations, never for the verdict. */
export function verifyAgain(
  { given, known, fetched, host, time, roots }: Findings,
  { check: { strict } }: Setting,
  moreRoots: readonly Certificate[],
  moreIntermediates: readonly Certificate[],
): readonly Certificate[] | VerifyError {
  try {
    const intermediates = [...given.slice(1), ...known, ...fetched, ...moreIntermediates];
    const options = { host, time, strict, intermediates, handledExtensions: [OID.tlsFeature] };
    return verify(leafOf(given), { ...options, roots: roots.with(moreRoots) }).chain;
  } catch (error) {
    return asRefusal(error);
  }
}

async function hear(question: Question, setting: Setting): Promise<Findings> {
  const { target, host, time, roots, known, given, response } = question;
  const isServer = typeof target !== 'string';
  const evidence = { certificates: presentedList(given.map((each) => fieldsOf(each).der)), staple: response };
  const { check, cache, issuers } = setting;
  let findings: Findings = { ...question, fetched: [] };
  const rules: Rules = {
    path: {
      roots,
      time,
      strict: check.strict,
      intermediates: known,
      crlite: cache.crlite,
      handledExtensions: [OID.tlsFeature],
    },
    host,
    staples: isServer,
    issuers: isServer ? issuers : undefined,
    observe(facts): void {
      findings = { ...findings, ...facts };
    },
  };
  try {
    await whileAlive(question, async () => judge(evidence, rules));
  } catch (error) {
    const refusal = asRefusal(error);
    // CRLite refuses a chain that is otherwise valid, and the report shows that chain.
    const chain =
      findings.chain ?? (refusal.code === 'ERR_REVOKED' ? verifyAgain(findings, setting, [], []) : undefined);
    return { ...findings, error: refusal, chain: chain instanceof VerifyError ? undefined : chain };
  }
  const unaided = findings.fetched.length > 0 && verifyAgain({ ...findings, fetched: [] }, setting, [], []);
  return unaided instanceof VerifyError ? { ...findings, unaided } : findings;
}

/**
 * An intermediate of the operator's whose issuer is unknown is an anchor to us, and never to Node. So a chain that
 * ends at one is heard again as Node would hear it, unless Node is seen to accept it.
 */
async function hearAsNodeWould(first: Findings, question: Question, setting: Setting): Promise<Findings> {
  const { check, operator } = setting;
  const anchor = first.error === undefined ? first.chain?.at(-1) : undefined;
  if (anchor === undefined || isRoot(anchor) || check.roots.length > 0 || first.node?.trusted) return first;

  const roots = TrustStore.mozilla().with(operator.filter(isRoot));
  const second = await hear({ ...question, roots, known: operator.filter((each) => !isRoot(each)) }, setting);
  if (second.error?.code !== 'ERR_UNKNOWN_ISSUER') return first.node === undefined ? first : second;
  const message = `Node was given ${quote(anchor.label)} (NODE_EXTRA_CA_CERTS), but not the root above it, and it trusts no intermediate by itself.`;
  return {
    ...second,
    stranded: anchor,
    error: new VerifyError('ERR_UNKNOWN_ISSUER', message, { certificate: anchor }),
  };
}

async function askCA(findings: Findings, { check, route }: Setting): Promise<Findings> {
  const [leaf, issuer] = findings.chain ?? [];
  if (!check.online || leaf === undefined) return findings;
  if (issuer === undefined)
    return { ...findings, online: { status: 'unknown', detail: 'the chain has no issuer to ask' } };
  const online = await whileAlive(findings, () => onlineStatus({ leaf, issuer, time: check.time, route }));
  if (online.status !== 'revoked') return { ...findings, online };
  const message = `${quote(leaf.label)} is revoked (${online.detail}). The site needs a new certificate.`;
  return { ...findings, online, error: new VerifyError('ERR_REVOKED', message, { certificate: leaf }) };
}

export async function examine(target: Target, setting: Setting): Promise<Findings> {
  const question = await ask(target, setting);
  return askCA(await hearAsNodeWould(await hear(question, setting), question, setting), setting);
}
