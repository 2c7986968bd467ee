import { hasCommand } from '@x/test-pki';
import type { Case, CaseOptions } from '@x/test-pki/corpus';
import { opensslVerify } from '@x/test-pki/openssl-verify';
import { outputOf } from '@x/test-pki/run';
import { TrustStore, VerifyError, verify } from '@x/verify';
import { parseWithPkijs, pkijsAccepts } from '../pkijs-engine.js';

/** Whether it accepts the chain. */
export type Validator = (testcase: Case, options: CaseOptions) => boolean | Promise<boolean>;

/** Ours must also give the policy set that a case expects. */
const ours: Validator = (
  { peer_certificate, trusted_certs, expected_result, user_constrained_policy_set },
  options,
) => {
  try {
    const { policies } = verify(peer_certificate, { ...options, roots: new TrustStore(trusted_certs) });
    const expected = (expected_result === 'SUCCESS' && user_constrained_policy_set) || policies;
    return policies.toSorted().join() === expected.toSorted().join();
  } catch (error) {
    if (error instanceof VerifyError) return false;
    throw error;
  }
};

const openssl: Validator = async ({ peer_certificate, trusted_certs }, options) =>
  (await opensslVerify(peer_certificate, trusted_certs, options)).isAccepted;

const derOf = (pem: string): Uint8Array => Buffer.from(pem.replace(/-----.*?-----/g, ''), 'base64');

const pkijs: Validator = async ({ peer_certificate, trusted_certs }, { intermediates, crls, time, policy }) => {
  const chain = {
    leaf: derOf(peer_certificate),
    intermediates: intermediates.map(derOf),
    crls: crls?.map(derOf),
    time,
  };
  try {
    return await pkijsAccepts(chain, trusted_certs.map(derOf).map(parseWithPkijs), {
      initialPolicySet: [...(policy.initial ?? ['2.5.29.32.0'])],
      initialExplicitPolicy: policy.requireExplicit ?? false,
      initialPolicyMappingInhibit: policy.inhibitMapping ?? false,
      initialInhibitPolicy: policy.inhibitAny ?? false,
    });
  } catch {
    return false;
  }
};

export async function validators(): Promise<Map<string, Validator>> {
  const all = new Map([['@x/verify', ours]]);
  if (hasCommand('openssl', 'OpenSSL as a peer')) {
    all.set((await outputOf('openssl', ['version'])).split(' ', 2).join(' '), openssl);
  }
  return all.set('pkijs', pkijs);
}
