import { CertdataError, quote } from './error.js';

export interface Attribute {
  readonly name: string;
  readonly type: string;
  /** Bytes for MULTILINE_OCTAL, otherwise text. */
  readonly value: Buffer | string;
  readonly line: number;
}

function agree(one: Attribute, other: Attribute | undefined): boolean {
  return one.type === other?.type && Buffer.from(one.value).equals(Buffer.from(other.value));
}

/** A PKCS#11 object. Asking for an attribute that it lacks, or has with another type, is an error in the file. */
export class CertdataObject {
  readonly line: number;
  readonly #attributes = new Map<string, Attribute>();

  constructor(line: number) {
    this.line = line;
  }

  get class(): string {
    return this.text('CKA_CLASS', 'CK_OBJECT_CLASS');
  }

  get label(): string {
    return this.text('CKA_LABEL', 'UTF8');
  }

  get names(): string[] {
    return [...this.#attributes.keys()];
  }

  add(attribute: Attribute): void {
    const earlier = this.find(attribute.name);
    if (earlier !== undefined && !agree(attribute, earlier)) {
      const message = `${quote(attribute.name)} has another value on line ${earlier.line}.`;
      throw new CertdataError('ERR_CERTDATA_CONFLICT', message, attribute.line);
    }
    this.#attributes.set(attribute.name, attribute);
  }

  find(name: string): Attribute | undefined {
    return this.#attributes.get(name);
  }

  require(name: string): Attribute {
    const attribute = this.find(name);
    if (attribute === undefined) {
      const message = `The object that starts here has no ${name}. Is the file cut off?`;
      throw new CertdataError('ERR_CERTDATA_INCOMPLETE', message, this.line);
    }
    return attribute;
  }

  text(name: string, type: string): string {
    return this.#valueOf(name, type).toString();
  }

  bytes(name: string): Buffer {
    return Buffer.from(this.#valueOf(name, 'MULTILINE_OCTAL'));
  }

  /** The name of an attribute on which the two objects differ, if there is one. */
  differenceFrom(other: CertdataObject): string | undefined {
    const differing = [...this.#attributes.values()].find((attribute) => !agree(attribute, other.find(attribute.name)));
    return differing?.name ?? other.names.find((name) => this.find(name) === undefined);
  }

  #valueOf(name: string, type: string): Buffer | string {
    const attribute = this.require(name);
    if (attribute.type !== type) {
      const message = `Expected ${name} to be ${type}, got ${quote(attribute.type)}.`;
      throw new CertdataError('ERR_CERTDATA_SYNTAX', message, attribute.line);
    }
    return attribute.value;
  }
}
