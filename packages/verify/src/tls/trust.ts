// What this thread trusts, from the record in `@x/fallback`. A preload runs this, so it loads no more than that.
import type { Block } from '../revocation/block.js';
import type { BlockList } from '../revocation/block-list.js';
import /* defer */ * as blockList from '../revocation/block-list.js';
import /* defer */ * as onecrl from '../revocation/onecrl.js';

export { type Account as Trust, account as currentTrust, learnIssuers } from '@x/fallback/account';

const lists = new WeakMap<readonly Block[], BlockList>();

/** The `blocked` of a `Trust`, for look-up. */
export function blockListOf(blocked: readonly Block[] | undefined): BlockList {
  if (blocked === undefined) return onecrl.oneCRL();
  const list = lists.get(blocked) ?? new blockList.BlockList(blocked);
  lists.set(blocked, list);
  return list;
}
