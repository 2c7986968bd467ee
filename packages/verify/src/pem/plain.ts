// A plain certificate has no trust settings, so to hand one out must not turn a rejection into trust.
import { VerifyError } from '../errors.js';
import type { Block } from './blocks.js';
import { allows, rejects, SERVER_AUTH, type Trust, whyNotPlain } from './trust.js';

type Marked = Pick<Block, 'der'> & { readonly trust?: Trust; readonly place?: Block['place'] };

export function requirePlain<T extends Marked>(certificate: T): T {
  const reason = whyNotPlain(certificate.trust);
  if (reason === undefined) return certificate;
  const cure = 'Give the input as it is to a TrustStore, which honours them.';
  throw new VerifyError('ERR_WRONG_PURPOSE', `${certificate.place?.() ?? 'The certificate'}: ${reason}. ${cure}`);
}

/** A bundle also lists what is not for TLS servers. That stays out, with every copy of what is rejected for them. */
export function plainAmong<T extends Marked>(all: readonly T[]): readonly T[] {
  if (all.every(({ trust }) => trust === undefined)) return all;
  const contentOf = ({ der }: T): string => der.toString('latin1');
  const rejected = new Set(all.filter(({ trust }) => rejects(trust, SERVER_AUTH)).map(contentOf));
  const offered = all.filter((each) => allows(each.trust, SERVER_AUTH) && !rejected.has(contentOf(each)));
  return (offered.length > 0 ? offered : all).map(requirePlain);
}
