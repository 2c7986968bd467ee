import { blocked } from '@x/onecrl';
import { BlockList } from './block-list.js';

let list: BlockList | undefined;

/** The blocks of the installed `@x/onecrl`. */
export function oneCRL(): BlockList {
  list ??= new BlockList(blocked());
  return list;
}
