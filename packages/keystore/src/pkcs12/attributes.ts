import { types } from 'node:util';
import { encodeElement, Tag } from '@x/verify/der';
import { type BerReader, readerOf } from '../asn1/ber.js';
import { octetString, oid, sequence, setOf } from '../asn1/der.js';
import { damaged, invalidArgument, typeOf } from '../errors.js';
import { checkLimit } from '../limits.js';
import type { Attribute, Labels } from './contents.js';
import { FRIENDLY_NAME, LOCAL_KEY_ID } from './oids.js';

function readName(reader: BerReader): string {
  const tag = [Tag.utf8String, Tag.ia5String, Tag.printableString].find((each) => each === reader.nextTag);
  if (tag !== undefined) return reader.octets(tag).toString();
  const units = Buffer.from(reader.octets(Tag.bmpString));
  if (units.length % 2 !== 0) throw damaged('a friendly name is not UTF-16');
  // Some writers store the NUL that ends a C string.
  return units.swap16().toString('utf16le').replace(/\0$/, '');
}

/** RFC 7292 §4.2: bagAttributes. The values are copies, which share no memory with a decrypted key. */
export function readLabels(bag: BerReader): Labels {
  if (bag.nextTag === undefined) return {};
  let count = 0;
  const readValue = (values: BerReader): Uint8Array => {
    checkLimit('attributes', ++count);
    return new Uint8Array(values.raw());
  };
  const all = bag.list(Tag.set, (items) => {
    checkLimit('attributes', ++count);
    return items.sequence((fields) => ({ oid: fields.oid(), values: fields.list(Tag.set, readValue) }));
  });
  const name = all.find((each) => each.oid === FRIENDLY_NAME)?.values[0];
  const keyId = all.find((each) => each.oid === LOCAL_KEY_ID)?.values[0];
  const attributes = all.filter((each) => each.oid !== FRIENDLY_NAME && each.oid !== LOCAL_KEY_ID);
  return {
    ...(name && { friendlyName: readName(bag.over(name)) }),
    ...(keyId && { localKeyId: new Uint8Array(bag.over(keyId).octets()) }),
    ...(attributes.length > 0 && { attributes }),
  };
}

function isOneValue(bytes: Uint8Array): boolean {
  try {
    readerOf(bytes).whole((reader) => reader.raw());
    return true;
  } catch {
    return false;
  }
}

function checkAttribute({ oid: type, values }: Attribute): void {
  if (type === FRIENDLY_NAME || type === LOCAL_KEY_ID) {
    throw invalidArgument('attributes', 'others than friendlyName and localKeyId, which have their own fields', type);
  }
  if (!Array.isArray(values) || !values.every(isOneValue)) {
    throw invalidArgument(`the values of the attribute ${type}`, 'encoded ASN.1 values', 'something else');
  }
}

/** The bagAttributes, or no bytes if there are none. */
export function writeLabels({ friendlyName, localKeyId, attributes = [] }: Labels): Uint8Array {
  attributes.forEach(checkAttribute);
  const all = [...attributes];
  if (friendlyName !== undefined) {
    if (typeof friendlyName !== 'string') throw invalidArgument('friendlyName', 'a string', typeOf(friendlyName));
    all.push({
      oid: FRIENDLY_NAME,
      values: [encodeElement(Tag.bmpString, Buffer.from(friendlyName, 'utf16le').swap16())],
    });
  }
  if (localKeyId !== undefined) {
    if (!types.isUint8Array(localKeyId)) throw invalidArgument('localKeyId', 'a Uint8Array', typeOf(localKeyId));
    all.push({ oid: LOCAL_KEY_ID, values: [octetString(localKeyId)] });
  }
  checkLimit('attributes', all.length + all.flatMap(({ values }) => values).length);
  return all.length === 0 ? new Uint8Array() : setOf(all.map((each) => sequence(oid(each.oid), setOf(each.values))));
}
