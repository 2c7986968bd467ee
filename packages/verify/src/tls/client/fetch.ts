import { createDispatcher, type PoolOptions } from './dispatcher.js';
import { type ClientOptions, warnOfIgnored } from './options.js';

/** The members of RequestInit, in the Fetch standard and in undici. */
const INIT_MEMBERS = [
  'body',
  'cache',
  'credentials',
  'duplex',
  'headers',
  'integrity',
  'keepalive',
  'method',
  'mode',
  'priority',
  'redirect',
  'referrer',
  'referrerPolicy',
  'signal',
  'window',
];

/** `fetch` reads getters and inherited members too, so a Request can stand for `init`. Spreading would lose them. */
function copyOf(init: object, names: readonly string[]): Record<string, unknown> {
  const members = names.map((name) => [name, Reflect.get(init, name)] as const);
  return Object.fromEntries(members.filter(([, value]) => value !== undefined));
}

/** Whether Node was told to send its own `fetch` through the proxy of the environment, and knows how to. */
function usesEnvironmentProxy(): boolean {
  const flags = [...(process.env.NODE_OPTIONS ?? '').split(/\s+/), ...process.execArgv];
  const last = flags.findLast((flag) => /^--(?:no-)?use-env-proxy$/.test(flag));
  const isAsked = last === undefined ? process.env.NODE_USE_ENV_PROXY === '1' : last === '--use-env-proxy';
  return isAsked && process.allowedNodeEnvironmentFlags.has('--use-env-proxy');
}

/**
 * A `fetch` that sends nothing until the server has been verified. As for any failure to connect,
 * it rejects with a TypeError, whose `cause` is the `VerifyError`.
 *
 * @example
 * const fetch = createFetch();
 * const response = await fetch('https://example.com');
 */
export function createFetch(options?: ClientOptions & PoolOptions): typeof fetch;
export function createFetch(options?: ClientOptions): typeof fetch;
export function createFetch(options: ClientOptions = {}): typeof fetch {
  const needsProxy = options?.proxy === undefined && usesEnvironmentProxy();
  const dispatcher: unknown = createDispatcher(needsProxy ? { ...options, proxy: 'env' } : options);
  // Taken now, because the result may become the global one.
  const builtIn = fetch;

  return async (input, init) => {
    // Node has its own words for an `init` that is no object.
    if (init != null && Object(init) !== init) return builtIn(input, init);
    const members = copyOf(init ?? {}, INIT_MEMBERS);
    if (init?.dispatcher) warnOfIgnored('The option dispatcher of a verified fetch', 'It has a dispatcher of its own.');
    // Any member of `init`, our dispatcher too, makes a Request forget its referrer.
    const isBare = input instanceof Request && Object.keys(members).length === 0;
    const kept = isBare ? copyOf(input, ['referrer', 'referrerPolicy']) : {};
    return builtIn(input, { ...init, ...members, ...kept, dispatcher } as RequestInit);
  };
}
