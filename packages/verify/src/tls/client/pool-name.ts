// Requests that have the same name share sockets and sessions. Before Node 26, the name that Node makes
// leaves out functions and contexts, and spells every other object "[object Object]".
import type { RequestOptions } from 'node:https';

/** What says who we are or whom we accept. The last three are refused, and must find no open socket to slip through. */
const TOLD_APART = ['key', 'pfx', 'secureContext', 'checkServerIdentity', 'crls', 'roots', 'verifyPeer'];

const numbers = new WeakMap<object, number>();
let count = 0;

function identify(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(identify)}]`;
  const isOpaque = typeof value === 'function' || (typeof value === 'object' && !ArrayBuffer.isView(value));
  if (value === null || !isOpaque) return '';
  if (!numbers.has(value)) numbers.set(value, ++count);
  return String(numbers.get(value));
}

/** What Node's name for a request lacks. */
export function nameSuffix(options: RequestOptions): string {
  return TOLD_APART.map((name) => `:${identify(Reflect.get(options, name))}`).join('');
}
