import type { KeyObject } from 'node:crypto';
import type { Certificate } from '@x/verify';
import { DerReader, Tag } from '@x/verify/der';
import { CTError, messageOf } from '../errors.js';
import { type DecodedSCT, decodeSCT, decodeSCTList, type SCT, toJSON } from '../wire/sct.js';
import { checkLogKey, verifyElement } from '../wire/signature.js';
import { timestampedEntry } from '../wire/structures.js';
import { malformedSCT } from '../wire/tls.js';
import { type Chain, readChain } from './chain.js';
import { announcedEntry, SCT_LIST, signedEntry } from './entry.js';
import { type KeyInput, logId, readPublicKey } from './log-id.js';
import { resolveTime } from './policy.js';

export interface SCTOptions {
  /** The log's key. */
  readonly publicKey: KeyInput;
  /** The log's JSON, or the bytes of one SCT. Default: the log's SCT that is embedded in the certificate. */
  readonly sct?: SCT | Uint8Array;
  /** An SCT from after this time is refused. Default: now. */
  readonly time?: Date;
}

function unwrapList(value: Uint8Array): Buffer {
  try {
    return DerReader.of(value, Tag.octetString).content();
  } catch (error) {
    throw malformedSCT(`its list is not in an OCTET STRING (${messageOf(error)})`);
  }
}

function embeddedSCTs(certificate: Certificate, id: string): DecodedSCT[] {
  const extension = certificate.extension(SCT_LIST);
  const all = extension === undefined ? [] : decodeSCTList(unwrapList(extension.value));
  const scts = all.filter((sct) => sct.id.toString('base64') === id);
  if (scts.length > 0) return scts;
  throw new CTError('ERR_NO_SCT', `"${certificate.label}" has no embedded SCT from the log ${id}.`);
}

function givenSCT(given: SCT | Uint8Array, id: string): DecodedSCT {
  const sct = decodeSCT(given);
  if (sct.id.toString('base64') === id) return sct;
  throw new CTError(
    'ERR_WRONG_LOG',
    `The SCT is from the log ${sct.id.toString('base64')}, but the key is that of ${id}.`,
  );
}

function isSigned({ timestamp, extensions, signature }: DecodedSCT, entry: Buffer, key: KeyObject): boolean {
  return verifyElement(timestampedEntry(timestamp, entry, extensions), signature, key);
}

/**
 * Checks that a log signed an SCT for the first certificate of a chain, and returns the SCT.
 * A precertificate, or a certificate whose SCT is embedded, must be followed by its issuer.
 * The chain itself is not validated.
 *
 * @example
 * verifySCT(certificate, { publicKey, sct: await response.json() });
 * const { timestamp } = verifySCT([certificate, issuer], { publicKey });
 */
export function verifySCT(chain: Chain, options: SCTOptions): SCT {
  const key = readPublicKey(options?.publicKey);
  checkLogKey(key);
  const now = resolveTime(options.time);
  const certificates = readChain(chain);
  const [leaf] = certificates;

  const [candidates, entry] =
    options.sct === undefined
      ? [embeddedSCTs(leaf, logId(key)), announcedEntry(certificates)]
      : [[givenSCT(options.sct, logId(key))], signedEntry(certificates)];
  const sct = candidates.toSorted((a, b) => a.timestamp - b.timestamp).find((each) => isSigned(each, entry, key));
  if (sct === undefined) {
    const message = `The log did not sign this SCT for "${leaf.label}". Is it another certificate's, or the issuer wrong?`;
    throw new CTError('ERR_BAD_SCT_SIGNATURE', message);
  }
  // RFC 6962 §5.2
  if (sct.timestamp > now) {
    const [dated, checked] = [sct.timestamp, now].map((time) => new Date(time).toISOString());
    throw new CTError('ERR_SCT_IN_FUTURE', `The SCT is dated ${dated}, and it is only ${checked}. Check the clocks.`);
  }
  return toJSON(sct);
}
