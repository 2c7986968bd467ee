// Asks a leaf's CA whether it is revoked: its OCSP responder (RFC 6960 appendix A), or else its CRL.
import { VerifyError } from '../errors.js';
import { TrustStore } from '../path/trust-store.js';
import { verifyPath } from '../path/verify.js';
import { stapleStatus } from '../revocation/ocsp-status.js';
import { type Certificate, fieldsOf } from '../x509/certificate.js';
import { OID } from '../x509/extension-list.js';
import { formatGeneralName } from '../x509/general-name.js';
import { messageOf } from '../x509/message.js';
import { formatTime, quote } from '../x509/printable.js';
import { type DownloadOptions, download } from './download.js';

/** Of each kind. A certificate may list any number. */
const MAX_URLS = 2;
const CRL_BOUNDS = { maxBytes: 64 * 1024 * 1024, timeout: 20_000 };

export interface OnlineStatus {
  readonly status: 'good' | 'revoked' | 'unknown';
  /** Who said so, or why nobody did. */
  readonly detail: string;
}

export interface OnlineQuestion {
  readonly leaf: Certificate;
  readonly issuer: Certificate;
  /** Default: when the answer comes, since some are made on demand. */
  readonly time: Date | undefined;
  readonly route: DownloadOptions;
}

/** RFC 5019 §2.1: one certificate, named with SHA-1, and no nonce, which the responders of public CAs ignore. */
async function writeRequest({ leaf, issuer }: OnlineQuestion): Promise<Buffer> {
  const pkijs = await import('pkijs');
  const read = ({ der }: Certificate): InstanceType<typeof pkijs.Certificate> =>
    pkijs.Certificate.fromBER(new Uint8Array(der));
  const request = new pkijs.OCSPRequest();
  await request.createForCertificate(read(leaf), { hashAlgorithm: 'SHA-1', issuerCertificate: read(issuer) });
  return Buffer.from(request.toSchema(true).toBER());
}

async function askResponder(url: string, question: OnlineQuestion): Promise<OnlineStatus> {
  const post = { type: 'application/ocsp-request', body: await writeRequest(question) };
  const found = stapleStatus(await download(url, { ...question.route, post }), {
    leaf: fieldsOf(question.leaf),
    issuer: fieldsOf(question.issuer),
    time: question.time?.getTime() ?? Date.now(),
    legacyAlgorithms: false,
  });
  if (found.status === 'invalid') throw new Error(`its answer is of no use: ${found.problem}`);
  const when = found.status === 'good' ? `until ${formatTime(found.until)}` : `since ${formatTime(found.since)}`;
  return { status: found.status, detail: `${when}, says the OCSP responder ${quote(url)}` };
}

/** The issuer stands as the anchor, so that only the leaf needs a CRL. */
async function consultCRL(url: string, { leaf, issuer, time, route }: OnlineQuestion): Promise<OnlineStatus> {
  const crls = [await download(url, { ...route, ...CRL_BOUNDS })];
  const roots = new TrustStore([issuer]);
  try {
    verifyPath([leaf], { host: null, purpose: 'any', handledExtensions: [OID.tlsFeature], roots, time, crls });
    return { status: 'good', detail: `not in the CRL ${quote(url)}` };
  } catch (error) {
    if (!(error instanceof VerifyError) || error.code !== 'ERR_REVOKED') throw error;
    return { status: 'revoked', detail: `in the CRL ${quote(url)}` };
  }
}

function crlURLs(leaf: Certificate): string[] {
  const names = (fieldsOf(leaf).known.distributionPoints ?? []).flatMap((point) => point.names ?? []);
  return names.filter(({ type }) => type === 'uri').map(formatGeneralName);
}

/** The first answer that the issuer vouches for. It never rejects: without one, the status is unknown. */
export async function onlineStatus(question: OnlineQuestion): Promise<OnlineStatus> {
  const sources = [
    { urls: question.leaf.ocspResponders, ask: askResponder },
    { urls: crlURLs(question.leaf), ask: consultCRL },
  ];
  const failures: string[] = [];
  for (const { urls, ask } of sources) {
    for (const url of urls.filter((each) => /^https?:/i.test(each)).slice(0, MAX_URLS)) {
      try {
        return await ask(url, question);
      } catch (error) {
        failures.push(`${quote(url)}: ${messageOf(error).replace(/\.$/, '')}`);
      }
    }
  }
  return { status: 'unknown', detail: failures.join('; ') || 'it names no OCSP responder and no CRL on the web' };
}
