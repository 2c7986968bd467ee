import { element, explicit, implicit, integer, namedBits, oid, sequence, sequenceOf, TRUE } from './der.js';
import { type GeneralNameInput, generalName } from './names.js';

export interface Extension {
  readonly oid: string;
  readonly critical?: boolean;
  readonly value: Uint8Array;
}

const KEY_USAGES = [
  'digitalSignature',
  'nonRepudiation',
  'keyEncipherment',
  'dataEncipherment',
  'keyAgreement',
  'keyCertSign',
  'cRLSign',
] as const;
export type KeyUsage = (typeof KEY_USAGES)[number];

const PURPOSES: Record<string, string> = {
  serverAuth: '1.3.6.1.5.5.7.3.1',
  clientAuth: '1.3.6.1.5.5.7.3.2',
  codeSigning: '1.3.6.1.5.5.7.3.3',
  emailProtection: '1.3.6.1.5.5.7.3.4',
  ocspSigning: '1.3.6.1.5.5.7.3.9',
  any: '2.5.29.37.0',
};

const optional = (tag: number, value: number | undefined): Buffer | undefined =>
  value === undefined ? undefined : implicit(tag, integer(value));

export function encodeExtensions(extensions: readonly Extension[]): Buffer {
  return sequenceOf(
    extensions.map((each) => sequence(oid(each.oid), each.critical ? TRUE : undefined, element(0x04, each.value))),
  );
}

export function basicConstraints(ca: boolean, pathLength?: number): Extension {
  const value = sequence(ca ? TRUE : undefined, pathLength === undefined ? undefined : integer(pathLength));
  return { oid: '2.5.29.19', critical: true, value };
}

export function keyUsage(...usages: KeyUsage[]): Extension {
  return { oid: '2.5.29.15', critical: true, value: namedBits(usages.map((usage) => KEY_USAGES.indexOf(usage))) };
}

/** Purposes by name (`serverAuth`) or by OID. */
export function extendedKeyUsage(...purposes: string[]): Extension {
  return { oid: '2.5.29.37', value: sequenceOf(purposes.map((purpose) => oid(PURPOSES[purpose] ?? purpose))) };
}

export function subjectAltName(names: readonly GeneralNameInput[]): Extension {
  return { oid: '2.5.29.17', value: sequenceOf(names.map(generalName)) };
}

export function subjectKeyIdentifier(keyId: Uint8Array): Extension {
  return { oid: '2.5.29.14', value: element(0x04, keyId) };
}

export function authorityKeyIdentifier(keyId: Uint8Array): Extension {
  return { oid: '2.5.29.35', value: sequence(element(0x80, keyId)) };
}

export function nameConstraints(subtrees: {
  permitted?: readonly GeneralNameInput[];
  excluded?: readonly GeneralNameInput[];
}): Extension {
  const list = (tag: number, bases?: readonly GeneralNameInput[]): Buffer | undefined =>
    bases && explicit(tag, Buffer.concat(bases.map((base) => sequence(generalName(base)))));
  return { oid: '2.5.29.30', critical: true, value: sequence(list(0, subtrees.permitted), list(1, subtrees.excluded)) };
}

export function authorityInfoAccess(urls: { caIssuers?: readonly string[]; ocsp?: readonly string[] }): Extension {
  const access = (method: string, uris: readonly string[] = []): Buffer[] =>
    uris.map((uri) => sequence(oid(`1.3.6.1.5.5.7.48.${method}`), generalName({ uri })));
  return { oid: '1.3.6.1.5.5.7.1.1', value: sequenceOf([...access('2', urls.caIssuers), ...access('1', urls.ocsp)]) };
}

export function certificatePolicies(...policies: string[]): Extension {
  return { oid: '2.5.29.32', value: sequenceOf(policies.map((policy) => sequence(oid(policy)))) };
}

export function policyMappings(pairs: readonly (readonly [issuer: string, subject: string])[]): Extension {
  return { oid: '2.5.29.33', critical: true, value: sequenceOf(pairs.map((pair) => sequenceOf(pair.map(oid)))) };
}

export function policyConstraints(skip: { requireExplicit?: number; inhibitMapping?: number }): Extension {
  const value = sequence(optional(0, skip.requireExplicit), optional(1, skip.inhibitMapping));
  return { oid: '2.5.29.36', critical: true, value };
}

export function inhibitAnyPolicy(skip: number): Extension {
  return { oid: '2.5.29.54', critical: true, value: integer(skip) };
}

/** RFC 7633: the TLS feature status_request. */
export function mustStaple(): Extension {
  return { oid: '1.3.6.1.5.5.7.1.24', value: sequence(integer(5)) };
}
