// The half of `install` that writes the record of what this thread trusts.
import /* defer */ * as fallback from '@x/fallback';
import { installWithValidator } from '@x/fallback/account';
import type { InstallResult } from '@x/fallback/install';
import { invalidArgument } from '../../errors.js';
import type { Root } from '../../path/root.js';
import type { Block } from '../../revocation/block.js';
import { otherRuntime } from '../runtime.js';
import { blockListOf } from '../trust.js';
import /* defer */ * as given from './given.js';

export interface RootOptions {
  readonly force?: boolean;
  readonly roots?: readonly Root[];
  readonly includeConstrained?: boolean;
  readonly blocked?: readonly Block[];
}

function isBlocked(list: readonly Block[] | undefined, pem: string): boolean {
  const blocks = blockListOf(list);
  try {
    return blocks.has(Buffer.from(pem.slice(pem.indexOf('\n'), pem.lastIndexOf('-----END')), 'base64'));
  } catch {
    // The root was chosen by the operator or the caller, not by a peer, and has no fields that a block could name.
    return false;
  }
}

function describe(plain: number, constrained: number, isWhole: boolean, roots?: readonly Root[]): string {
  const what = `Installed ${plain} roots${isWhole ? ` of NSS ${fallback.source.nssVersion}` : ''}`;
  const runtime = otherRuntime();
  if (runtime === undefined) return `${what}, and ${constrained} more whose constraints are enforced.`;
  const leftOut = (roots ?? fallback.roots()).filter(({ constraints }) => constraints.length > 0).length;
  const caveat = runtime === 'Deno' ? " Deno's fetch uses none of them." : '';
  const why = `${runtime} has no way to enforce a constraint or a block on every connection`;
  return `${what}, and left out ${leftOut} with constraints: ${why}.${caveat}`;
}

export function installRoots({ force, roots, includeConstrained, blocked }: RootOptions): InstallResult {
  if (includeConstrained !== undefined && typeof includeConstrained !== 'boolean') {
    throw invalidArgument('includeConstrained', 'a boolean', includeConstrained);
  }
  const list = blocked === undefined ? undefined : given.readBlocks(blocked);
  const outcome = installWithValidator({
    force,
    anchors: roots === undefined ? undefined : given.readRoots(roots),
    includeConstrained: includeConstrained === false ? false : undefined,
    blocks: { list, cover: (pem) => isBlocked(list, pem) },
  });
  if (!outcome.installed) return outcome;
  const { isNew, isWhole, counts } = outcome;
  return {
    installed: true,
    reason: isNew ? describe(counts.plain, counts.constrained, isWhole, roots) : 'The roots were installed already.',
  };
}
