// The inside of a file: safes, which may be encrypted, hold bags, which hold a key or a certificate each.

import { Tag } from '@x/verify/der';
import type { BerReader } from '../asn1/ber.js';
import { notImplemented } from '../errors.js';
import { checkLimit } from '../limits.js';
import { type Encrypted, readEncrypted } from '../pbe/decrypt.js';
import * as oids from './oids.js';

type Item =
  | { readonly kind: 'key' | 'certificate'; readonly der: Buffer }
  | { readonly kind: 'encrypted key'; readonly encrypted: Encrypted }
  | { readonly kind: 'other'; readonly type: string };

/** Its attributes are left unread, since those of a whole file can be too many for one turn of the event loop. */
export type Bag = Item & { readonly attributes: BerReader };
export type Safe = readonly Bag[] | Encrypted;

const OTHER_BAGS: Readonly<Record<string, string>> = { [oids.CRL_BAG]: 'crlBag', [oids.SECRET_BAG]: 'secretBag' };

/** RFC 7292 §4.2.3. */
function readCertBag(fields: BerReader): Item {
  const type = fields.oid();
  if (type === oids.X509_CERTIFICATE) return { kind: 'certificate', der: fields.explicit((value) => value.octets()) };
  fields.raw();
  return { kind: 'other', type };
}

function readItem(type: string, value: BerReader): Item {
  if (type === oids.CERT_BAG) return value.sequence(readCertBag);
  if (type === oids.SHROUDED_KEY_BAG) {
    return { kind: 'encrypted key', encrypted: value.sequence((fields) => readEncrypted(fields, Tag.octetString)) };
  }
  const der = value.raw();
  return type === oids.KEY_BAG ? { kind: 'key', der } : { kind: 'other', type: OTHER_BAGS[type] ?? type };
}

/** Reads the safes of one file, and counts their bags against the limit. */
export class SafeReader {
  readonly #file: BerReader;
  #bagCount = 0;

  constructor(file: BerReader) {
    this.#file = file;
  }

  /** RFC 7292 §4.1: AuthenticatedSafe. */
  safes(bytes: Buffer): Safe[] {
    const readSafe = (items: BerReader): Safe => items.sequence((info) => this.#safe(info));
    return this.#file.over(bytes).whole((reader) => reader.list(Tag.sequence, readSafe));
  }

  /** RFC 7292 §4.2: SafeContents, with the bags within bags brought to the top. */
  bags(bytes: Buffer): Bag[] {
    return this.#file.over(bytes).whole((reader) => this.#bags(reader, 1));
  }

  #safe(contentInfo: BerReader): Safe {
    const type = contentInfo.oid();
    if (type === oids.DATA) return this.bags(contentInfo.explicit((content) => content.octets()));
    if (type === oids.ENCRYPTED_DATA) return contentInfo.explicit((content) => content.sequence(readEncryptedData));
    throw notImplemented(`A safe of the type ${type === oids.ENVELOPED_DATA ? 'envelopedData' : type}`);
  }

  #bags(reader: BerReader, depth: number): Bag[] {
    checkLimit('nesting', depth);
    return reader.list(Tag.sequence, (items) => items.sequence((fields) => this.#bag(fields, depth))).flat();
  }

  #bag(fields: BerReader, depth: number): Bag[] {
    checkLimit('items', ++this.#bagCount);
    const type = fields.oid();
    const content = fields.explicit((value) =>
      type === oids.SAFE_CONTENTS_BAG ? this.#bags(value, depth + 1) : readItem(type, value),
    );
    const attributes = fields.over(fields.nextTag === Tag.set ? fields.raw() : new Uint8Array());
    return Array.isArray(content) ? content : [{ ...content, attributes }];
  }
}

/** RFC 5652 §8. */
function readEncryptedData(fields: BerReader): Encrypted {
  fields.integer();
  const encrypted = fields.sequence((info) => {
    const type = info.oid();
    if (type !== oids.DATA) throw notImplemented(`An encrypted safe with content of the type ${type}`);
    return readEncrypted(info, oids.ENCRYPTED_CONTENT_TAG);
  });
  // unprotectedAttrs
  if (fields.nextTag !== undefined) fields.raw();
  return encrypted;
}
