// What a caller gives to `install`: checked and copied before anything changes.
import { invalidArgument } from '../../errors.js';
import { copyConstraints, type Root } from '../../path/root.js';
import { TrustStore } from '../../path/trust-store.js';
import { type Block, copyBlock } from '../../revocation/block.js';
import { parseCertificate } from '../../x509/parse.js';
import { readAIA } from '../client/options.js';
import { splitPathOptions } from '../path-options.js';
import type { Full } from './setting.js';

type Anchors = Record<'plain' | 'constrained' | 'intermediates', readonly Root[]>;

function copyRoot({ label, sha256, pem, constraints }: Root): Root {
  return Object.freeze({ label, sha256, pem, constraints: copyConstraints(constraints) });
}

export function readRoots(given: readonly Root[]): Anchors {
  const isRoot = (root: Root): boolean => typeof root?.pem === 'string' && Array.isArray(root.constraints);
  if (!Array.isArray(given) || !given.every(isRoot)) {
    throw invalidArgument('roots', 'an array of { label, sha256, pem, constraints }', given);
  }
  const roots = given.map(copyRoot);
  const constrained = roots.filter(({ constraints }) => constraints.length > 0);
  const barred = new Set(constrained.map(({ sha256 }) => sha256));
  const plain = roots.filter(({ sha256 }) => !barred.has(sha256));
  const intermediates = plain.filter(({ pem }) => !parseCertificate(pem).isSelfIssued);
  // Throws now for a root that the validator would refuse at a handshake.
  new TrustStore([...constrained, ...intermediates]);
  return { plain, constrained, intermediates };
}

export function readBlocks(given: readonly Block[]): readonly Block[] {
  if (!Array.isArray(given)) throw invalidArgument('blocked', 'an array of blocks', given);
  return Object.freeze(Array.from(given, copyBlock));
}

export function readFull({ aia, crlite }: Full): Full {
  readAIA(aia);
  splitPathOptions({ crlite });
  return { aia: aia && { ...aia }, crlite };
}
