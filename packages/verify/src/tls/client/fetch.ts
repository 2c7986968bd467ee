import { AsyncLocalStorage } from 'node:async_hooks';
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

/** The global `fetch` may be another of ours. This member of `init` has it keep the dispatcher that it is given. */
const CHOSEN = Symbol.for('@x/verify/dispatcher');

/** There while msw or nock 14 stands in for the global `fetch`. What they let through keeps its dispatcher. */
const MOCK = Symbol.for('fetch-interceptor');

/** The dispatcher of the call that is passing through such a mock, which drops `init` and may call us again. */
const passing = new AsyncLocalStorage<unknown>();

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
  const own: unknown = createDispatcher(needsProxy ? { ...options, proxy: 'env' } : options);
  // Taken now: the result may become the global one, and so may a polyfill that knows nothing of dispatchers.
  const builtIn = fetch;

  return async (input, init) => {
    // Node has its own words for an `init` that is no object.
    if (init != null && Object(init) !== init) return builtIn(input, init);
    // A mock lets a call through as a lone Request. Any other is new, though it be made from a handler or `verifyPeer`.
    const passed = input instanceof Request && init === undefined ? passing.getStore() : undefined;
    const dispatcher: unknown = Reflect.get(init ?? {}, CHOSEN) ?? passed ?? own;
    if (init?.dispatcher && init.dispatcher !== dispatcher) {
      warnOfIgnored('The option dispatcher of a verified fetch', 'It has a dispatcher of its own.');
    }
    const members = copyOf(init ?? {}, INIT_MEMBERS);
    // Any member of `init`, our dispatcher too, makes a Request forget its referrer.
    const isBare = input instanceof Request && Object.keys(members).length === 0;
    const kept = isBare ? copyOf(input, ['referrer', 'referrerPolicy']) : {};
    const whole = { ...init, ...members, ...kept, dispatcher, [CHOSEN]: dispatcher } as RequestInit;
    if (!(MOCK in globalThis)) return builtIn(input, whole);
    return passing.run(dispatcher, passing.getStore() === undefined ? fetch : builtIn, input, whole);
  };
}
