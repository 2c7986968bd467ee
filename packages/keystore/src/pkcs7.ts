import { DerReader } from '@x/verify/der';
import { DATA, SIGNED_DATA } from './pkcs12/oids.js';

/** RFC 5652 §5.2: signed data with certificates and no signer, as in a .p7b file. */
export async function encodePKCS7(certificates: readonly Uint8Array[]): Promise<Uint8Array> {
  const { Primitive } = await import('asn1js');
  const { Certificate, ContentInfo, EncapsulatedContentInfo, SignedData } = await import('pkijs');

  /** pkijs would encode a certificate anew, which for an oddly written one breaks the signature. */
  function verbatim(der: Uint8Array): InstanceType<typeof Certificate> {
    const sequence = new Primitive({ idBlock: { tagClass: 1, tagNumber: 16 }, valueHex: DerReader.of(der).content() });
    sequence.idBlock.isConstructed = true;
    return Object.assign(new Certificate(), { toSchema: () => sequence });
  }

  const content = new SignedData({
    version: 1,
    encapContentInfo: new EncapsulatedContentInfo({ eContentType: DATA }),
    certificates: certificates.map(verbatim),
  }).toSchema();
  return new Uint8Array(new ContentInfo({ contentType: SIGNED_DATA, content }).toSchema().toBER());
}
