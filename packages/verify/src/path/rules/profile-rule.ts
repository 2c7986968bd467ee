import type { Fields } from '../../x509/fields.js';
import type { Settings } from '../options.js';

export interface Position {
  readonly isLeaf: boolean;
  readonly isAnchor: boolean;
  readonly settings: Settings;
}

/** Says what is wrong with a certificate, if anything is. */
export type ProfileRule = (certificate: Fields, position: Position) => string | false | undefined;

/** Undefined if the certificate lacks the extension. */
export function criticality({ extensions }: Fields, oid: string): boolean | undefined {
  return extensions.get(oid)?.critical;
}
