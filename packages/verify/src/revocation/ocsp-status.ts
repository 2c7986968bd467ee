// RFC 6960 §3.2: when a response may be believed.
import { createHash } from 'node:crypto';
import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { OID } from '../x509/extension-list.js';
import { type Fields, readFields } from '../x509/fields.js';
import { messageOf } from '../x509/message.js';
import { type BasicResponse, readOCSPResponse, type SingleResponse } from '../x509/ocsp.js';
import { formatTime } from '../x509/printable.js';
import { HASHES, isSignedBy, type Signed } from '../x509/signature.js';
import { isAcceptable, strengthOfKey, strengthOfSignature } from '../x509/strength.js';

const DAY = 86_400_000;
const CLOCK_SKEW = 5 * 60_000;
/** Baseline Requirements §4.9.9 */
const MAX_LIFETIME = 10 * DAY;
const LIFETIME_WITHOUT_NEXT_UPDATE = DAY;
/** Each costs two signatures, and a real response has one. */
const MAX_RESPONDERS = 4;
const OCSP_SIGNING = '1.3.6.1.5.5.7.3.9';
const RESPONDER_EXTENSIONS: readonly string[] = [
  OID.basicConstraints,
  OID.keyUsage,
  OID.extendedKeyUsage,
  OID.subjectAltName,
  OID.certificatePolicies,
  OID.ocspNoCheck,
];

export type StapleStatus =
  | { readonly status: 'good'; readonly until: number }
  | { readonly status: 'revoked'; readonly since: number }
  | { readonly status: 'invalid'; readonly problem: string };

export interface Question {
  readonly leaf: Fields;
  readonly issuer: Fields;
  readonly time: number;
  readonly legacyAlgorithms: boolean;
}

/** §4.1.1: a certificate is named by its serial number and by hashes of its issuer's name and key. */
function isAbout(single: SingleResponse, { leaf, issuer }: Question): boolean {
  const hash = HASHES[single.hashAlgorithm];
  if (hash === undefined || single.serial !== leaf.serial) return false;
  const spki = DerReader.of(issuer.publicKey.spki);
  spki.read(Tag.sequence);
  const key = spki.read(Tag.bitString).content().subarray(1);
  const digest = (bytes: Uint8Array): Buffer => createHash(hash).update(bytes).digest();
  return single.issuerNameHash.equals(digest(leaf.issuer.der)) && single.issuerKeyHash.equals(digest(key));
}

function isSoundlySigned(signed: Signed, { publicKey }: Fields, { legacyAlgorithms }: Question): boolean {
  const strengths = [strengthOfKey(publicKey), strengthOfSignature(signed.signatureAlgorithm)];
  return strengths.every((strength) => isAcceptable(strength, legacyAlgorithms)) && isSignedBy(signed, publicKey);
}

/** §4.2.2.2: the issuer itself must have given the responder a certificate for signing responses. */
function isDelegated(responder: Fields, question: Question): boolean {
  const { issuer, time } = question;
  const { extendedKeyUsage = [], keyUsage = ['digitalSignature'] } = responder.known;
  return (
    extendedKeyUsage.includes(OCSP_SIGNING) &&
    keyUsage.includes('digitalSignature') &&
    [...responder.extensions.values()].every(({ oid, critical }) => !critical || RESPONDER_EXTENSIONS.includes(oid)) &&
    responder.notBefore <= time &&
    time <= responder.notAfter &&
    responder.issuer.key === issuer.subject.key &&
    isSoundlySigned(responder, issuer, question)
  );
}

function isAuthorized(response: BasicResponse, question: Question): boolean {
  const byDelegate = (der: Buffer): boolean => {
    const responder = readFields(der);
    return isDelegated(responder, question) && isSoundlySigned(response, responder, question);
  };
  return (
    isSoundlySigned(response, question.issuer, question) ||
    response.certificates.slice(0, MAX_RESPONDERS).some(byDelegate)
  );
}

/** §4.2.2.1 */
function freshness({ status, thisUpdate, nextUpdate }: SingleResponse, time: number): StapleStatus {
  const until = Math.min(nextUpdate ?? thisUpdate + LIFETIME_WITHOUT_NEXT_UPDATE, thisUpdate + MAX_LIFETIME);
  if (status !== 'good') return invalid('the responder does not know the certificate');
  if (time < thisUpdate - CLOCK_SKEW) return invalid(`it is not valid until ${formatTime(thisUpdate)}`);
  if (time > until + CLOCK_SKEW) return invalid(`it went stale at ${formatTime(until)}`);
  return { status, until };
}

function invalid(problem: string): StapleStatus {
  return { status: 'invalid', problem };
}

/** What a stapled response proves about the leaf. A revocation does not go stale. */
export function stapleStatus(staple: Uint8Array, question: Question): StapleStatus {
  try {
    const response = readOCSPResponse(staple);
    const answers = response.responses.filter((single) => isAbout(single, question));
    if (answers[0] === undefined) return invalid('it is about another certificate');
    if (!isAuthorized(response, question)) {
      return invalid('it lacks a sound signature by the issuer, or by a responder that the issuer named');
    }
    const since = answers.find(({ status }) => status === 'revoked')?.revokedAt;
    return since === undefined ? freshness(answers[0], question.time) : { status: 'revoked', since };
  } catch (error) {
    return invalid(messageOf(error));
  }
}
