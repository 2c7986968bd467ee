// This Node's own verdict, and why it is not ours.
import type { ErrorCode } from '../errors.js';
import type { Certificate } from '../x509/certificate.js';
import { quote } from '../x509/printable.js';
import { advice, type Remedy } from './diagnosis.js';
import type { Findings } from './examine.js';
import { isAmong, isRoot } from './lineage.js';
import type { Setting } from './setting.js';
import { preload, saveAndTrust } from './shell.js';
import { bundledRoots } from './stores.js';

/** The ways in which OpenSSL says that a chain reaches none of its roots. */
const UNANCHORED: Readonly<Record<string, string>> = {
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: 'unable to verify the first certificate',
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: 'unable to get local issuer certificate',
  UNABLE_TO_GET_ISSUER_CERT: 'unable to get issuer certificate',
  SELF_SIGNED_CERT_IN_CHAIN: 'self-signed certificate in certificate chain',
  DEPTH_ZERO_SELF_SIGNED_CERT: 'self-signed certificate',
};

/** A socket that goes on after a refusal keeps only the code, and people know the text. */
const MESSAGES: Readonly<Record<string, string>> = {
  ...UNANCHORED,
  CERT_HAS_EXPIRED: 'certificate has expired',
  CERT_NOT_YET_VALID: 'certificate is not yet valid',
  CERT_SIGNATURE_FAILURE: 'certificate signature failure',
  ERR_TLS_CERT_ALTNAME_INVALID: "Hostname/IP does not match certificate's altnames",
};

const NO_CONSTRAINTS = "It does not know Mozilla's constraints on roots; under @x/verify/register it does.";

const OVERSIGHTS: Partial<Record<ErrorCode, string>> = {
  ERR_UNKNOWN_ISSUER: "It trusts a root that is not in Mozilla's current list.",
  ERR_DISTRUSTED_AFTER: NO_CONSTRAINTS,
  ERR_UNKNOWN_CONSTRAINT: NO_CONSTRAINTS,
  ERR_NAME_CONSTRAINT: NO_CONSTRAINTS,
  ERR_REVOKED: 'It does not check revocation; under @x/verify/register/full it checks blocks, staples and CRLite.',
  ERR_MUST_STAPLE: 'It does not check staples; under @x/verify/register/full it does.',
  ERR_HOST_MISMATCH: 'It falls back on the common name, which browsers do not.',
  ERR_NONCONFORMING: 'It does not apply the rules of --strict.',
};

export function nodeMessage(code: string | null): string | null {
  return MESSAGES[code ?? ''] ?? null;
}

function whyNodeConnects(code: ErrorCode, { chain }: Findings, { check }: Setting): string {
  if (check.time !== undefined && (code === 'ERR_EXPIRED' || code === 'ERR_NOT_YET_VALID')) {
    return 'It goes by the clock, not by --time.';
  }
  if (code === 'ERR_UNKNOWN_ISSUER' && check.roots.length > 0) return 'It goes by its own roots, not by --roots.';
  if (code === 'ERR_UNKNOWN_ISSUER' && chain) return 'It gets the intermediate from elsewhere, such as a preload.';
  return OVERSIGHTS[code] ?? 'It checks less than browsers do.';
}

function whyNodeRefuses(code: string, chain: readonly Certificate[], findings: Findings, setting: Setting): Remedy {
  const { check, operator } = setting;
  const { target, given, roots, time } = findings;
  const root = chain.at(-1);
  if (check.time !== undefined && /^CERT_(?:HAS_EXPIRED|NOT_YET_VALID)$/.test(code)) {
    return advice('It goes by the clock, not by --time.');
  }
  const outdated = operator.find(
    ({ subject, notAfter }) => notAfter < time && chain.some(({ issuer }) => issuer === subject),
  );
  if (code === 'CERT_HAS_EXPIRED' && outdated) {
    return advice(
      `It prefers the expired ${quote(outdated.label)} that it was given. Take that out of NODE_EXTRA_CA_CERTS.`,
    );
  }
  if (root === undefined || !Object.hasOwn(UNANCHORED, code)) {
    return advice('OpenSSL tries one path, and by rules of its own. The clients of @x/verify/tls connect.');
  }
  if (check.roots.length > 0) {
    const cure = 'It goes by its own roots, not by --roots.';
    if (!isRoot(root)) return advice(cure, 'It would need the root above this chain in NODE_EXTRA_CA_CERTS.');
    return { cure: `${cure} To give it this one:`, commands: saveAndTrust(target, setting), lacking: [root] };
  }
  if (isAmong([...operator, ...bundledRoots()], root) && given.some((each) => !isAmong(chain, each))) {
    return advice(
      'OpenSSL tries one path, and a certificate that the chain does not need leads it astray. Have the server leave that out.',
    );
  }
  const cure = `It lacks the root ${quote(root.label)}, which Mozilla trusts. @x/verify/register gives it Mozilla's current roots:`;
  // In a file of Node's, a root has no constraints.
  return { cure, commands: preload('@x/verify/register'), lacking: roots.constraintsOf(root)?.length ? [] : [root] };
}

/** `ours` is the code of our refusal, if we refuse. Undefined where the two verdicts agree. */
export function explainDifference(
  ours: ErrorCode | undefined,
  findings: Findings,
  setting: Setting,
): Remedy | undefined {
  const { node, chain = [] } = findings;
  if (node === undefined || node.trusted === (ours === undefined)) return undefined;
  if (ours !== undefined) return advice(whyNodeConnects(ours, findings, setting));
  return whyNodeRefuses(node.code ?? '', chain, findings, setting);
}
