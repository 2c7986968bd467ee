import { BaseStringBlock, Constructed, fromBER, ObjectIdentifier } from 'asn1js';

/** The common name, the unit and the organization. */
const TELLING_ATTRIBUTES = ['2.5.4.3', '2.5.4.11', '2.5.4.10'];

/** RFC 5280's bound on each of them is 64. */
const MAX_LENGTH = 128;

function childrenOf(value: unknown): unknown[] {
  return value instanceof Constructed ? value.valueBlock.value : [];
}

function attributesOf(name: string): unknown[][] {
  try {
    return childrenOf(fromBER(Buffer.from(name, 'base64')).result)
      .flatMap(childrenOf)
      .map(childrenOf);
  } catch {
    // A block matches by its bytes, so a name that cannot be read still blocks.
    return [];
  }
}

/** What to call a name, given its DER in base64. */
export function labelOf(name: string): string {
  const attributes = attributesOf(name);
  const [value] = TELLING_ATTRIBUTES.flatMap((oid) =>
    attributes.flatMap(([type, text]) =>
      type instanceof ObjectIdentifier && type.getValue() === oid && text instanceof BaseStringBlock ? [text] : [],
    ),
  );
  return value?.getValue().slice(0, MAX_LENGTH) ?? '(no name)';
}
