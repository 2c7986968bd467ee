// OpenSSL's TRUSTED CERTIFICATE: a certificate, and after it the purposes for which it may be an anchor (X509_CERT_AUX).
import type { DerReader } from '../der/reader.js';
import { constructed, Tag } from '../der/tags.js';
import { readOid } from '../der/values.js';

export const SERVER_AUTH = '1.3.6.1.5.5.7.3.1';
const ANY_PURPOSE = '2.5.29.37.0';
/** Real lists have a dozen at most. */
const MAX_LIST_BYTES = 4096;

/** Purposes, as the OIDs of extended key usages. */
export interface Trust {
  /** Undefined for all. Red Hat's tools write an empty list for a certificate that is no anchor. */
  readonly allowed: readonly string[] | undefined;
  readonly rejected: readonly string[];
}

function readPurposes(list: DerReader): string[] {
  if (list.length > MAX_LIST_BYTES) throw list.malformed('too long a list of purposes');
  return list.all(Tag.oid).map(readOid);
}

/** Undefined if the settings limit nothing. */
export function readTrust(settings: DerReader): Trust | undefined {
  const [allowed, rejected = []] = [Tag.sequence, constructed(0)].map((tag) => {
    const list = settings.optional(tag);
    return list && readPurposes(list);
  });
  // An alias, a key identifier, and a field that OpenSSL never came to use.
  for (const tag of [Tag.utf8String, Tag.octetString, constructed(1)]) settings.optional(tag);
  settings.finish();
  const allowsAll = allowed === undefined || allowed.includes(ANY_PURPOSE);
  return allowsAll && rejected.length === 0 ? undefined : { allowed: allowsAll ? undefined : allowed, rejected };
}

export function rejects(trust: Trust | undefined, purpose: string): boolean {
  return trust?.rejected.some((each) => each === purpose || each === ANY_PURPOSE) === true;
}

export function allows(trust: Trust | undefined, purpose: string): boolean {
  return !rejects(trust, purpose) && trust?.allowed?.includes(purpose) !== false;
}

/** For a certificate that is given twice: it has the purposes of both, but a rejection in either stands. */
export function mergeTrust(one: Trust | undefined, other: Trust | undefined): Trust | undefined {
  const allowed = one?.allowed && other?.allowed && [...new Set([...one.allowed, ...other.allowed])];
  const rejected = [...new Set([...(one?.rejected ?? []), ...(other?.rejected ?? [])])];
  return allowed === undefined && rejected.length === 0 ? undefined : { allowed, rejected };
}

/** Why a certificate may not go on without its settings, to be trusted by whoever gets it. Undefined if it may. */
export function whyNotPlain(trust: Trust | undefined): string | undefined {
  if (rejects(trust, SERVER_AUTH)) return 'its trust settings reject it for TLS servers';
  if (!allows(trust, SERVER_AUTH)) return 'its trust settings do not allow it for TLS servers';
  if (trust === undefined || trust.rejected.length === 0) return undefined;
  return 'its trust settings reject it for some purposes, which a plain certificate cannot say';
}
