import { Certificate, CertificateChainValidationEngine, CertificateRevocationList } from 'pkijs';

type Parameters = NonNullable<globalThis.Parameters<CertificateChainValidationEngine['verify']>[0]>;

export const parseWithPkijs = (der: Uint8Array): Certificate => Certificate.fromBER(new Uint8Array(der));

/** The verdict of pkijs's chain engine, which checks no host name. It takes the last certificate for the leaf. */
export async function pkijsAccepts(
  chain: { leaf: Uint8Array; intermediates: readonly Uint8Array[]; crls?: readonly Uint8Array[]; time: Date },
  trustedCerts: Certificate[],
  parameters?: Parameters,
): Promise<boolean> {
  let searches = 0;
  const engine = new CertificateChainValidationEngine({
    trustedCerts,
    certs: [...chain.intermediates, chain.leaf].map(parseWithPkijs),
    crls: chain.crls?.map((der) => CertificateRevocationList.fromBER(new Uint8Array(der))) ?? [],
    checkDate: chain.time,
    // On CAs that sign each other, the engine would search for ever.
    findIssuer: (certificate, self, crypto) =>
      ++searches > 100 ? Promise.reject(new Error('A cycle')) : self.defaultFindIssuer(certificate, self, crypto),
  });
  return (await engine.verify(parameters)).result;
}
