// The entries of a CRL, for look-up: RFC 5280 §5.1.2.6 and §5.3.
import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readCount, readTime } from '../der/values.js';
import { within } from '../errors.js';
import { type Crl, readPartOfCrl } from '../x509/crl.js';
import { type ExtensionList, OID, readExtensionList } from '../x509/extension-list.js';
import { type Fields, readSerial } from '../x509/fields.js';
import { readGeneralNames } from '../x509/general-name.js';
import { formatName } from '../x509/name.js';
import { quote } from '../x509/printable.js';

export interface Entry {
  readonly date: number;
  /** A CRLReason: §5.3.1. */
  readonly reason: number;
}

const ENTRY_EXTENSIONS: readonly string[] = [OID.reasonCode, OID.invalidityDate, OID.certificateIssuer];
const NO_EXTENSIONS: ExtensionList = new Map();

/** A CRL has at most this many bytes. That leaves 25 of a number's 53 bits for a hash. */
const OFFSETS = 2 ** 28;

/** Eight bytes for each entry, where a Map would take over a hundred. */
class Entries {
  /** The OID of a critical extension that we do not know, on any entry. §5.3: then the CRL must not be used. */
  readonly unknownCritical: string | undefined;
  readonly #crl: Crl;
  /** §5.3.3: in an indirect CRL, an entry can name the issuers of itself and of those that follow. These are their offsets. */
  readonly #runs: number[] = [0];
  /** For each issuer, which of the runs are its own, by their index. In order. */
  readonly #runsByIssuer: Map<string, number[]>;
  /** For each entry, the hash of its serial number and then its offset, as one number. Sorted. */
  readonly #places: Float64Array;

  constructor(crl: Crl, isThorough: boolean) {
    this.#crl = crl;
    this.#runsByIssuer = new Map([[crl.issuer.key, [0]]]);
    const places: number[] = [];
    const entries = DerReader.over(crl.entries);
    for (let offset = 0; offset < crl.entries.length; ) {
      const entry = entries.read(Tag.sequence);
      const { serial, date, extensions } = readFieldsOf(entry);
      if (isThorough) entryOf(date, extensions);
      for (const { oid, critical } of extensions.values()) {
        if (critical && !ENTRY_EXTENSIONS.includes(oid)) this.unknownCritical = oid;
      }
      const names = extensions.get(OID.certificateIssuer)?.wrapper.only(Tag.sequence);
      if (names !== undefined) {
        if (!crl.scope?.isIndirect) this.unknownCritical = OID.certificateIssuer;
        this.#startRun(offset, names);
      }
      places.push(hashOf(serial) + offset);
      offset += entry.encoded().length;
    }
    this.#places = new Float64Array(places).sort();
  }

  #startRun(offset: number, names: DerReader): void {
    const run = this.#runs.push(offset) - 1;
    for (const { type, value } of readPartOfCrl(() => readGeneralNames(names, []))) {
      if (type !== 'directory') continue;
      const runs = this.#runsByIssuer.get(value);
      if (runs === undefined) this.#runsByIssuer.set(value, [run]);
      else runs.push(run);
    }
  }

  #isFrom(issuer: string, offset: number): boolean {
    const run = countBelow(this.#runs, offset + 1) - 1;
    const own = this.#runsByIssuer.get(issuer) ?? [];
    return own[countBelow(own, run)] === run;
  }

  /** The certificate's first entry. */
  find(certificate: Fields): Entry | undefined {
    const hash = hashOf(certificate.serial);
    const places = this.#places.subarray(countBelow(this.#places, hash), countBelow(this.#places, hash + OFFSETS));
    for (const place of places) {
      const offset = place - hash;
      if (!this.#isFrom(certificate.issuer.key, offset)) continue;
      const entry = DerReader.over(this.#crl.entries.subarray(offset)).read();
      // A reader of its own, since one that gives text converts all the bytes that it was made on.
      const { serial, date, extensions } = readFieldsOf(DerReader.of(entry.encoded()));
      if (serial === certificate.serial) return inEntriesOf(this.#crl, () => entryOf(date, extensions));
    }
    return undefined;
  }
}

const indexed = new WeakMap<Crl, Entries>();

/**
 * Reads and indexes the entries the first time, and throws if one is malformed.
 * Unless `isThorough`, an entry's date and reason are read only when it is found.
 */
export function entriesOf(crl: Crl, { isThorough = false } = {}): Entries {
  const entries = indexed.get(crl) ?? inEntriesOf(crl, () => new Entries(crl, isThorough));
  indexed.set(crl, entries);
  return entries;
}

function inEntriesOf<T>(crl: Crl, read: () => T): T {
  return within(() => `The entries of the CRL of ${quote(formatName(crl.issuer))}`, read);
}

function readFieldsOf(entry: DerReader): { serial: string; date: DerReader; extensions: ExtensionList } {
  const serial = readSerial(entry.read(Tag.integer));
  const date = entry.read();
  const list = entry.optional(Tag.sequence);
  entry.finish();
  return { serial, date, extensions: list ? readPartOfCrl(() => readExtensionList(list, [])) : NO_EXTENSIONS };
}

function entryOf(date: DerReader, extensions: ExtensionList): Entry {
  const reason = extensions.get(OID.reasonCode)?.wrapper.only(Tag.enumerated);
  return { date: readTime(date), reason: reason ? readCount(reason) : 0 };
}

/** 25 bits of FNV-1a, as a multiple of OFFSETS. */
function hashOf(serial: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < serial.length; at++) hash = Math.imul(hash ^ serial.charCodeAt(at), 0x01000193);
  return (hash >>> 7) * OFFSETS;
}

function countBelow(sorted: ArrayLike<number>, limit: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] ?? limit) < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
