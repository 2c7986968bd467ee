// Requests that have the same name share sockets and sessions. Before Node 26, the name that Node makes
// leaves out functions and contexts, and spells every other object "[object Object]".
import { createHash } from 'node:crypto';
import type { RequestOptions } from 'node:https';
import { findConflict } from './options.js';

/** What says who we are or whom we accept. */
const TOLD_APART = ['key', 'pfx', 'secureContext', 'checkServerIdentity'];

const numbers = new WeakMap<object, number>();
let count = 0;

/** Keys by their content, wherever they stand; functions and contexts by which one they are. */
function identify(value: unknown): string {
  if (typeof value === 'string' || ArrayBuffer.isView(value)) {
    return createHash('sha256')
      .update(value as string | Uint8Array)
      .digest('base64');
  }
  if (Array.isArray(value)) return `[${value.map(identify)}]`;
  if (Object(value) !== value) return String(value);
  const object = value as { pem?: unknown; buf?: unknown; passphrase?: unknown };
  if (object.pem !== undefined || object.buf !== undefined)
    return identify([object.pem, object.buf, object.passphrase]);
  if (!numbers.has(object)) numbers.set(object, ++count);
  return `#${numbers.get(object)}`;
}

/** What Node's name lacks, of that which a request adds to the options of its agent. */
export function nameSuffix(options: RequestOptions, ofAgent: RequestOptions): string {
  // A request that is to be refused must find no open socket to slip through.
  if (findConflict(options)) return ':refused';
  const added = TOLD_APART.filter((name) => Reflect.get(options, name) !== Reflect.get(ofAgent, name));
  return added.map((name) => `:${name}=${identify(Reflect.get(options, name))}`).join('');
}
