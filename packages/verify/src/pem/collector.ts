// Sorts the pieces of one input into the blocks that a door wants, and the rest.
import { Allowance } from '../der/allowance.js';
import { BerReader } from '../der/ber.js';
import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { VerifyError, within } from '../errors.js';
import { type Armor, damaged } from './armor.js';
import { decodeBase64 } from './base64.js';
import { BUNDLE, type Format, PKCS7_LABELS } from './formats.js';
import { containerOf, isTrustSettings, labelOf } from './identify.js';
import { inChainOrder, readSignedData } from './pkcs7.js';
import { readTrust, type Trust } from './trust.js';

type Place = () => string;

export interface Block {
  readonly label: string;
  /** Never a view of the caller's bytes. */
  readonly der: Buffer;
  readonly place: Place;
  /** The RFC 1421 headers of a key in OpenSSL's older encryption. */
  readonly headers?: string;
  /** OpenSSL's trust settings, where a certificate has some that limit it. */
  readonly trust?: Trust;
  /** For parsing all the blocks of the input. */
  readonly allowance: Allowance;
}

export interface Other {
  /** Undefined for data that stands beside the blocks of PEM. */
  readonly label: string | undefined;
  readonly place: Place;
  readonly isCommentedOut?: boolean;
}

const ENCRYPTION_HEADERS = /^[^!-~]*Proc-Type: ?4,ENCRYPTED[^!-~]+DEK-Info: ?([\w-]+,[0-9A-Fa-f]+)/;

/** Each piece costs more than its bytes do, so there may be one for this many bytes of the limit on size. */
const BYTES_A_PIECE = 256;

/** An editor or a download may have added a last newline, a Ctrl-Z or padding. */
function endOfData(bytes: Buffer): number {
  let end = bytes.length;
  while (end > 0 && (bytes[end - 1] ?? 0) <= 0x20) end--;
  return end;
}

export class Collector {
  readonly blocks: Block[] = [];
  readonly others: Other[] = [];
  readonly #format: Format;
  readonly #maxPieces: number;
  readonly #allowance: Allowance;
  #ber: BerReader | undefined;

  constructor(format: Format, maxBytes: number) {
    this.#format = format;
    const size = Math.max(maxBytes, format.maxBytes);
    this.#maxPieces = Math.floor(size / BYTES_A_PIECE);
    this.#allowance = new Allowance(size);
  }

  /** Structures that stand one after another, with no labels. */
  addBinary(bytes: Buffer): void {
    const end = endOfData(bytes);
    for (let offset = 0, count = 0; offset < end; ) {
      const number = ++count;
      const place = (): string => `DER structure ${number}`;
      const rest = offset === 0 ? bytes : bytes.subarray(offset);
      offset += this.#addContainer(rest, place) ?? within(place, () => this.#addStructure(rest, place));
    }
  }

  addArmor({ label, body, place }: Armor): void {
    if (body === undefined || !this.#mayHoldWanted(label, body)) {
      this.#skip({ label, place, isCommentedOut: body === undefined });
      return;
    }
    const encryption = label.endsWith('PRIVATE KEY') ? ENCRYPTION_HEADERS.exec(body) : null;
    const bytes = decodeBase64(encryption ? body.slice(encryption[0].length) : body);
    if (bytes === undefined) throw damaged(place, 'it has characters that are not base64');
    if (encryption) {
      this.#add({ label, der: bytes, place, headers: `Proc-Type: 4,ENCRYPTED\nDEK-Info: ${encryption[1]}\n\n` });
      return;
    }
    // The label does not tell: Windows calls whatever it encodes a CERTIFICATE.
    const contained = this.#addContainer(bytes, place);
    if (contained === undefined && PKCS7_LABELS.includes(label)) throw damaged(place, 'it is not PKCS#7');
    const length = contained ?? within(place, () => this.#addStructure(bytes, place, label));
    if (length < (contained === undefined ? bytes.length : endOfData(bytes)))
      throw damaged(place, 'it has data after its end');
  }

  addUnmarked(place: Place): void {
    this.#skip({ label: undefined, place });
  }

  #mayHoldWanted(label: string, body: string): boolean {
    const { labels, inPKCS7 } = this.#format;
    if (labels.includes(label)) return true;
    if (inPKCS7 === undefined) return false;
    if (PKCS7_LABELS.includes(label)) return true;
    const start = label === 'CERTIFICATE' ? decodeBase64(body.slice(0, 200)) : undefined;
    return start !== undefined && containerOf(start) === 'PKCS7';
  }

  /** One DER structure, with the trust settings that may follow a certificate. Returns how many bytes they took. */
  #addStructure(bytes: Buffer, place: Place, givenLabel?: string): number {
    const reader = DerReader.over(bytes);
    const structure = reader.read(Tag.sequence);
    const der = structure.encoded();
    const label = givenLabel ?? labelOf(structure);
    const next =
      BUNDLE.labels.includes(label) && reader.peek() === Tag.sequence ? bytes.subarray(der.length) : undefined;
    if (next === undefined || containerOf(next) !== undefined || !isTrustSettings(DerReader.over(next).read())) {
      this.#add({ label, der, place });
      return der.length;
    }
    const settings = reader.read();
    this.#add({ label, der, place, trust: readTrust(settings) });
    return der.length + settings.encoded().length;
  }

  /** If the bytes start with PKCS#7 or a keystore, returns how many it took. */
  #addContainer(bytes: Buffer, place: Place): number | undefined {
    const label = containerOf(bytes);
    if (label === undefined) return undefined;
    if (label === 'PKCS7' && this.#format.inPKCS7 !== undefined)
      return within(place, () => this.#addPKCS7(bytes, place));
    this.#skip({ label, place });
    // Only to read a Java keystore is to find its end.
    return label === 'JKS' || label === 'JCEKS' ? bytes.length : within(place, () => this.#berOver(bytes).raw().length);
  }

  /** The readers of one input share a limit on their steps. */
  #berOver(bytes: Buffer): BerReader {
    this.#ber = this.#ber?.over(bytes) ?? BerReader.over(bytes);
    return this.#ber;
  }

  #addPKCS7(bytes: Buffer, outer: Place): number {
    const reader = this.#berOver(bytes);
    const { certificates, crls } = readSignedData(reader);
    const usual = certificates.filter((der) => der[0] === Tag.sequence);
    const addAll = (label: string, name: string, list: readonly Buffer[]): void => {
      for (const [index, der] of list.entries())
        this.#add({ label, der, place: () => `${outer()}, ${name} ${index + 1}` });
    };
    addAll('CERTIFICATE', 'certificate', this.#format.inPKCS7 === 'leaf first' ? inChainOrder(usual) : usual);
    addAll('X509 CRL', 'CRL', crls);
    addAll(
      'ATTRIBUTE CERTIFICATE',
      'other certificate',
      certificates.filter((der) => der[0] !== Tag.sequence),
    );
    if (certificates.length + crls.length === 0) this.#skip({ label: 'PKCS7', place: outer });
    return bytes.length - reader.rest.length;
  }

  #add({ label, der, place, headers, trust }: Omit<Block, 'allowance'>): void {
    const block = { label, der, place, headers, trust, allowance: this.#allowance };
    if (!this.#format.labels.includes(label)) this.#skip(block);
    else this.#checkCount(this.blocks.push(block) + this.others.length);
  }

  #skip(other: Other): void {
    this.#checkCount(this.others.push(other) + this.blocks.length);
  }

  #checkCount(count: number): void {
    if (count <= this.#maxPieces) return;
    const problem = `The input has more than ${this.#maxPieces} blocks, the limit for ${this.#format.what}`;
    throw new VerifyError('ERR_PEM_TOO_LARGE', `${problem}. If it is genuine, decode it with a larger maxBytes.`);
  }
}
