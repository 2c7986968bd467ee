import { ONECRL } from './blocks/list.js';
import type { List } from './list.js';
import { ROOTS } from './roots/list.js';

export const LISTS: readonly List[] = [ROOTS, ONECRL];
