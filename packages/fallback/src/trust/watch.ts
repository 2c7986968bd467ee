// All the ways in which a program can use, see or set the default roots. Each brings the record up to date first,
// which lets a preload put off its work. The wrappers stay for good: others may have wrapped them in turn.
import { syncBuiltinESMExports } from 'node:module';
import tls from 'node:tls';
import { beforeNextContext } from './internals.js';
import { readFacts } from './record.js';
import { canSetRoots, normalize } from './runtime-roots.js';
import { isNode, start } from './settings.js';
import { type State, state } from './state.js';
import { wrapCreateSecureContext } from './wrap-contexts.js';

function refresh(): void {
  if (!state().isBusy) readFacts();
}

function refreshing<T extends (...args: never[]) => unknown>(original: T): T {
  return new Proxy(original, {
    apply(target, self, args) {
      refresh();
      return Reflect.apply(target, self, args);
    },
  });
}

/** What was joined to the earlier list, if `list` is that list, whole and in order, and more. */
function additionsIn(list: readonly unknown[], earlier: readonly string[]): string[] | undefined {
  const at = list.indexOf(earlier[0]);
  if (at === -1 || earlier.some((pem, index) => list[at + index] !== pem)) return undefined;
  return normalize([...list.slice(0, at), ...list.slice(at + earlier.length)].map(String));
}

function recording(original: typeof tls.setDefaultCACertificates): typeof tls.setDefaultCACertificates {
  return new Proxy(original, {
    apply(target, self, args) {
      if (state().isBusy) return Reflect.apply(target, self, args);
      readFacts();
      const earlier = state().entry?.listed ?? [];
      const result = Reflect.apply(target, self, args);
      readFacts(additionsIn(args[0], earlier));
      return result;
    },
  });
}

export function watchDefaultRoots(): void {
  const shared = state();
  if (shared.isWatching) return;
  shared.isWatching = true;
  if (canSetRoots()) {
    tls.getCACertificates = refreshing(tls.getCACertificates);
    tls.setDefaultCACertificates = recording(tls.setDefaultCACertificates);
  } else {
    shared.setRoots ??= wrapCreateSecureContext();
  }
  tls.createSecureContext = refreshing(tls.createSecureContext);
  syncBuiltinESMExports();
}

/** Version 1.0.0 begins by reading one of these, and must find there what it would have found had nothing been put off. */
function refreshOnUse(shared: State, field: 'bundle' | 'operator'): void {
  let value = shared[field];
  Object.defineProperty(shared, field, {
    configurable: true,
    enumerable: true,
    get() {
      if (shared.deferred?.length) refresh();
      return value;
    },
    set(next) {
      value = next;
    },
  });
}

/**
 * The `fetch` of Bun and Deno makes no context that we would see. And a test runner that loads us into a realm of its
 * own may have torn that down by the first context, after which nothing more can be loaded.
 */
function canWait(): boolean {
  return isNode() && tls instanceof Object;
}

/** Runs `task` just before the default roots are first used, listed or set in this thread. */
export function defer(task: () => void): void {
  if (!canWait()) {
    task();
    return;
  }
  const shared = state();
  start();
  watchDefaultRoots();
  if (canSetRoots()) beforeNextContext(refresh);
  if (shared.deferred === undefined) {
    shared.deferred = [];
    refreshOnUse(shared, 'bundle');
    refreshOnUse(shared, 'operator');
  }
  shared.deferred.push(task);
}
