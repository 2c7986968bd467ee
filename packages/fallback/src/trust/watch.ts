// All the ways in which a program can use, see or set the default roots. Each brings the record up to date first,
// which lets a preload put off its work. The wrappers stay for good: others may have wrapped them in turn.
import { syncBuiltinESMExports } from 'node:module';
import tls from 'node:tls';
import { beforeNextContext } from './internals.js';
import { canSetRoots, isNode } from './settings.js';
import { start } from './start.js';
import { type State, state } from './state.js';
import { wrapCreateSecureContext } from './wrap-contexts.js';

/** Brings the record up to date. It is passed in, so that the code behind it can load late. */
type Update = () => unknown;

function refresh(update: Update): void {
  if (!state().isBusy) update();
}

/** Updates before each call and, if it `sets` the roots, after. */
function refreshing<T extends (...args: never[]) => unknown>(original: T, update: Update, sets = false): T {
  return new Proxy(original, {
    apply(target, self, args) {
      refresh(update);
      const result = Reflect.apply(target, self, args);
      if (sets) refresh(update);
      return result;
    },
  });
}

export function watchDefaultRoots(update: Update): void {
  const shared = state();
  if (shared.isWatching) return;
  shared.isWatching = true;
  if (canSetRoots()) {
    tls.getCACertificates = refreshing(tls.getCACertificates, update);
    tls.setDefaultCACertificates = refreshing(tls.setDefaultCACertificates, update, true);
  } else {
    shared.setRoots ??= wrapCreateSecureContext();
  }
  tls.createSecureContext = refreshing(tls.createSecureContext, update);
  syncBuiltinESMExports();
}

/** Version 1.0.0 begins by reading one of these, and must find there what it would have found had nothing been put off. */
function refreshOnUse(shared: State, field: 'bundle' | 'operator', update: Update): void {
  let value = shared[field];
  Object.defineProperty(shared, field, {
    configurable: true,
    enumerable: true,
    get() {
      if (shared.deferred?.length) refresh(update);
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

/** Leaves `task` for the next `update`, and sees to it that one comes before the default roots matter. */
export function putOff(task: () => void, update: Update): void {
  if (!canWait()) {
    task();
    return;
  }
  const shared = state();
  start();
  watchDefaultRoots(update);
  if (canSetRoots()) beforeNextContext(() => refresh(update));
  if (shared.deferred === undefined) {
    shared.deferred = [];
    refreshOnUse(shared, 'bundle', update);
    refreshOnUse(shared, 'operator', update);
  }
  shared.deferred.push(task);
}
