import { type FetchIssuers, withMissingIssuers } from '../../net/issuers.js';
import { OID } from '../../x509/extension-list.js';
import { verifyPresented } from '../path-options.js';
import { createPeer, leafOf, type Peer } from '../peer.js';
import type { PeerCertificates } from '../presented.js';
import { enforceStaple, readStaple } from '../staple.js';
import type { Policy } from './options.js';

const VERDICT_LIFETIME = 5 * 60_000;

export interface Evidence {
  readonly host: string;
  readonly certificates: PeerCertificates;
  readonly staple: Buffer | undefined;
}

export interface Verdict {
  readonly peer: Peer;
  /** Until when a session may be resumed on the strength of it, in milliseconds since 1970. */
  readonly expires: number;
}

/** Everything but `verifyPeer`. It has read what it needs from the socket by the time that it returns its promise. */
export async function judgeServer(
  { host, certificates, staple }: Evidence,
  policy: Policy,
  fetchIssuers: FetchIssuers | undefined,
  signal: AbortSignal,
): Promise<Verdict> {
  const options = {
    ...policy.path,
    host: policy.checkHost ? host : null,
    handledExtensions: [OID.tlsFeature, ...(policy.path.handledExtensions ?? [])],
  };
  const shown = policy.verifyPeer && certificates.affordable();
  const peer = await withMissingIssuers(
    leafOf(certificates.linked()),
    (fetched) => certificates.try((sent) => createPeer(shown ?? sent, verifyPresented([...sent, ...fetched], options))),
    fetchIssuers,
    signal,
  );
  const status = readStaple(staple, peer.chain, policy.path);
  enforceStaple(status, peer.chain);

  // We do not know when a CRL goes stale, so a verdict that rests on one is not used again.
  const lifetime = policy.path.crls ? 0 : VERDICT_LIFETIME;
  const limits = [Date.now() + lifetime, ...peer.chain.map(({ notAfter }) => notAfter.getTime())];
  return { peer, expires: Math.min(...limits, ...(status?.status === 'good' ? [status.until] : [])) };
}
