import { invalidArgument, VerifyError, within } from '../errors.js';
import { copy, isBytes } from '../pem/blocks.js';
import { type Crl, parseCrls } from '../x509/crl.js';
import { entriesOf } from './crl-entries.js';

type CrlInput = string | Uint8Array;

/** What a set holds between two replacements. */
interface Edition {
  toDER(): Uint8Array[];
}

/** Copies of every version meet at this key, where a set has a method that gives its current Edition. */
const EDITION: unique symbol = Symbol.for('@x/verify.CRLSet.edition');

interface HasEdition {
  [EDITION](): Edition;
}

/** From an edition, of this copy or another, to the CRLs that this copy has parsed of it. */
const parsedEditions = new WeakMap<Edition, readonly Crl[]>();

/**
 * CRLs that are parsed and indexed once, so that their size costs a verification nothing.
 *
 * @example
 * const crls = new CRLSet([readFileSync('devices.crl')]);
 * verifyClients(server, { roots, crls });
 * crls.replace([await readFile('devices.crl')]);
 */
export class CRLSet {
  #edition: Edition;

  static {
    Object.defineProperty(CRLSet.prototype, EDITION, {
      value(this: CRLSet): Edition {
        return this.#edition;
      },
    });
  }

  /** Each is PEM or DER, and may hold several. If any cannot be read, there is no set. */
  constructor(crls: Iterable<string | Uint8Array>) {
    this.#edition = editionOf(readWhole(crls));
  }

  /** Changes the set for all who hold it, from their next verification on. If it throws, the set is as it was. */
  replace(crls: Iterable<string | Uint8Array>): void {
    this.#edition = editionOf(readWhole(crls));
  }
}

/** True also of a set from another copy of this package. */
export function isCRLSet(value: unknown): value is CRLSet {
  return typeof value === 'object' && value !== null && EDITION in value;
}

/** The same array for as long as the set is unchanged. */
export function crlsOf(set: CRLSet): readonly Crl[] {
  const edition = (set as CRLSet & HasEdition)[EDITION]();
  const crls = parsedEditions.get(edition) ?? edition.toDER().flatMap((der) => parseCrls(der));
  parsedEditions.set(edition, crls);
  return crls;
}

/**
 * For a client or a server, which must not parse an array for each connection. The array keeps its meaning:
 * what is put in it later counts, and a bad entry matters only to a chain that its CRL speaks of.
 */
export function crlSetOf(crls: readonly CrlInput[] | CRLSet): CRLSet {
  if (isCRLSet(crls)) return crls;
  if (!Array.isArray(crls)) throw invalidArgument('crls', 'an array or a CRLSet', crls);
  let seen = [...crls];
  let edition = editionOf(readLeniently(seen));
  return Object.defineProperty(new CRLSet([]), EDITION, {
    value(): Edition {
      if (crls.length !== seen.length || crls.some((each, index) => each !== seen[index])) {
        edition = editionOf(readLeniently(crls));
        seen = [...crls];
      }
      return edition;
    },
  });
}

function editionOf(crls: readonly Crl[]): Edition {
  const edition = { toDER: (): Uint8Array[] => crls.map(({ der }) => copy(der)) };
  parsedEditions.set(edition, crls);
  return edition;
}

function readWhole(given: Iterable<CrlInput>): Crl[] {
  // A string and a Buffer are iterable too, but whoever passes one means a file.
  if (typeof given === 'string' || isBytes(given)) return readWhole([given]);
  if (typeof given?.[Symbol.iterator] !== 'function') throw invalidArgument('crls', 'an iterable', given);
  return Array.from(given).flatMap((input, index) =>
    within(
      () => `CRL ${index + 1}`,
      () => {
        const crls = parseCrls(input);
        for (const crl of crls) entriesOf(crl, { isThorough: true });
        return crls;
      },
    ),
  );
}

function readLeniently(given: readonly CrlInput[]): Crl[] {
  const crls = given.flatMap((input) => parseCrls(input));
  for (const crl of crls) {
    try {
      entriesOf(crl);
    } catch (error) {
      if (!(error instanceof VerifyError)) throw error;
    }
  }
  return crls;
}
