import { DATA, SIGNED_DATA } from './pkcs12/oids.js';

/** RFC 5652 §5.2: signed data with certificates and no signer, as in a .p7b file. */
export async function encodePKCS7(certificates: readonly Uint8Array[]): Promise<Uint8Array> {
  const { RawData } = await import('asn1js');
  const { Certificate, ContentInfo, EncapsulatedContentInfo, SignedData } = await import('pkijs');
  // pkijs would encode a certificate anew, which for an oddly written one breaks the signature.
  const verbatim = (data: Uint8Array): InstanceType<typeof Certificate> =>
    Object.assign(new Certificate(), { toSchema: () => new RawData({ data }) });
  const content = new SignedData({
    version: 1,
    encapContentInfo: new EncapsulatedContentInfo({ eContentType: DATA }),
    certificates: certificates.map(verbatim),
  }).toSchema();
  return new Uint8Array(new ContentInfo({ contentType: SIGNED_DATA, content }).toSchema().toBER());
}
