import type { KeyObject } from 'node:crypto';
import type { Certificate } from '@x/verify';
import { DerReader, Tag } from '@x/verify/der';
import { CTError, messageOf } from '../errors.js';
import { checkOptionNames } from '../options.js';
import { type DecodedSCT, decodeSCTList, decodeSCTs, type SCT, type SCTInput, toJSON } from '../wire/sct.js';
import { checkLogKey, verifyElement } from '../wire/signature.js';
import { timestampedEntry } from '../wire/structures.js';
import { malformedSCT } from '../wire/tls.js';
import { type Chain, readChain } from './chain.js';
import { announcedEntry, type ParsedChain, SCT_LIST, signedEntry } from './entry.js';
import { type KeyInput, logId, readPublicKey } from './log-id.js';
import { resolveTime } from './policy.js';

export interface SCTOptions {
  /** The log's key. */
  readonly publicKey: KeyInput;
  /** One SCT, or several among which is the log's. Default: those that are embedded in the certificate. */
  readonly sct?: SCTInput | readonly SCTInput[];
  /** An SCT from after this time is refused. Default: now. */
  readonly time?: Date | number;
}

function unwrapList(value: Uint8Array): Buffer {
  try {
    return DerReader.of(value, Tag.octetString).content();
  } catch (error) {
    throw malformedSCT(`its list is not in an OCTET STRING (${messageOf(error)})`);
  }
}

function embeddedSCTs(certificate: Certificate): DecodedSCT[] {
  const extension = certificate.extension(SCT_LIST);
  return extension === undefined ? [] : decodeSCTList(unwrapList(extension.value));
}

/** The SCTs that claim to be from the log, earliest first. */
function candidates(leaf: Certificate, given: SCTOptions['sct'], id: string): DecodedSCT[] {
  const all = given === undefined ? embeddedSCTs(leaf) : [given].flat().flatMap(decodeSCTs);
  const ours = all.filter((sct) => sct.id.toString('base64') === id);
  if (ours.length > 0) return ours.sort((a, b) => a.timestamp - b.timestamp);
  if (given === undefined) throw new CTError('ERR_NO_SCT', `"${leaf.label}" has no embedded SCT from the log ${id}.`);
  const other = all[0]?.id.toString('base64');
  if (other === undefined) throw new CTError('ERR_NO_SCT', 'The list given has no SCT of version 1.');
  throw new CTError('ERR_WRONG_LOG', `The SCT is from the log ${other}, but the key is that of ${id}.`);
}

/** An SCT that the certificate holds is its precertificate's, even when it is given apart. */
function isSigned(sct: DecodedSCT, chain: ParsedChain, key: KeyObject): boolean {
  const [leaf] = chain;
  const isEmbedded = Buffer.from(leaf.extension(SCT_LIST)?.value ?? []).includes(sct.signature);
  const entry = isEmbedded ? announcedEntry(chain) : signedEntry(chain);
  return verifyElement(timestampedEntry(sct.timestamp, entry, sct.extensions), sct.signature, key);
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
  checkOptionNames(options, ['publicKey', 'sct', 'time']);
  const key = readPublicKey(options.publicKey);
  checkLogKey(key);
  const now = resolveTime(options.time);
  const certificates = readChain(chain);
  const [leaf] = certificates;

  const sct = candidates(leaf, options.sct, logId(key)).find((each) => isSigned(each, certificates, key));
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
