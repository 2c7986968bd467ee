// What CAs publish and people keep: DER, PEM, or PKCS#7 in either (.p7b, .p7c).
import type { AsnType } from 'asn1js';
import { VerifyError, within } from '../errors.js';
import { damaged, decodeBase64, findArmor } from '../pem/armor.js';
import { asText } from '../pem/blocks.js';
import { BUNDLE, PKCS7_LABELS } from '../pem/formats.js';
import type { Certificate } from '../x509/certificate.js';
import { messageOf } from '../x509/message.js';
import { parseCertificate, parseCertificates } from '../x509/parse.js';

/** The OID 1.2.840.113549.1.7.2, with its tag and length. */
const SIGNED_DATA = Buffer.from('06092a864886f70d010702', 'hex');
/** A certificate has about a hundred elements. */
const MAX_ELEMENTS = 200_000;
const CONTEXT_CLASS = 3;

function isPKCS7(bytes: Buffer | undefined): bytes is Buffer {
  return bytes?.[0] === 0x30 && bytes.subarray(0, 6 + SIGNED_DATA.length).includes(SIGNED_DATA);
}

async function decodeBER(bytes: Buffer): Promise<AsnType> {
  const { fromBER } = await import('asn1js');
  try {
    // It reports some faults and throws others.
    const { offset, result } = fromBER(bytes, { maxNodes: MAX_ELEMENTS, parseEmbedded: false });
    if (offset === -1) throw new Error(result.error);
    return result;
  } catch (error) {
    throw new VerifyError('ERR_MALFORMED_DER', `The PKCS#7 data is damaged: ${messageOf(error)}`);
  }
}

/** RFC 5652 §5.1. It is BER, which our own reader refuses. A signature, if there is one, plays no part. */
async function readPKCS7(bytes: Buffer): Promise<Certificate[]> {
  const { Constructed, Sequence } = await import('asn1js');
  const inside = (node: AsnType | undefined): AsnType[] => (node instanceof Constructed ? node.valueBlock.value : []);
  const isFieldZero = ({ idBlock }: AsnType): boolean => idBlock.tagClass === CONTEXT_CLASS && idBlock.tagNumber === 0;

  const [signedData] = inside(inside(await decodeBER(bytes)).find(isFieldZero));
  const certificates = inside(inside(signedData).find(isFieldZero)).filter((each) => each instanceof Sequence);
  if (certificates.length === 0) throw new VerifyError('ERR_NO_PEM_DATA', 'The PKCS#7 data holds no certificate.');
  return certificates.map(({ valueBeforeDecodeView }) => parseCertificate(valueBeforeDecodeView));
}

/** Every certificate in a file, in the order given. */
export async function readCertificateFile(bytes: Buffer): Promise<Certificate[]> {
  const isDER = bytes[0] === 0x30 && (bytes[1] ?? 0) >= 0x80;
  if (bytes.length <= BUNDLE.maxBytes && isPKCS7(bytes)) return readPKCS7(bytes);
  if (bytes.length > BUNDLE.maxBytes || isDER) return parseCertificates(bytes);

  // The label does not tell: Windows writes PKCS#7 under "CERTIFICATE", or as bare base64.
  const text = asText(bytes);
  const armor = findArmor(text);
  const blocks = (armor.length > 0 ? armor : [{ label: 'PKCS7', body: text, place: () => 'The text' }])
    .filter(({ label }) => PKCS7_LABELS.includes(label) || BUNDLE.labels.includes(label))
    .map((block) => ({ ...block, der: decodeBase64(block.body) }));
  const isContainer = ({ label, der }: (typeof blocks)[number]): boolean =>
    isPKCS7(der) || (armor.length > 0 && PKCS7_LABELS.includes(label));
  if (!blocks.some(isContainer)) return parseCertificates(bytes);

  const certificates: Certificate[] = [];
  for (const block of blocks) {
    const { der, body, place } = block;
    if (isPKCS7(der)) certificates.push(...(await readPKCS7(der)));
    else if (isContainer(block)) throw damaged(place, 'it is not base64 of PKCS#7 signed data');
    else certificates.push(within(place, () => parseCertificate(body)));
  }
  return certificates;
}
