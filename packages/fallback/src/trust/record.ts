// Keeps the record true to OpenSSL, and OpenSSL true to the record.
import { isDeepStrictEqual } from 'node:util';
import { shareOfOpenSSL } from './bundle.js';
import { type Account, accountOf, type Facts } from './facts.js';
import { normalize } from './known-roots.js';
import { afterApplication, afterFirstVersion, factsAtStart } from './operator.js';
import { isSameListing, listedRoots, runtimeRoots, setDefaultRoots } from './runtime-roots.js';
import { type Entry, state } from './state.js';

/** The same object for as long as it says the same, so that a reader may keep what it has made of it. */
export function drawUp(facts: Facts): Account {
  const shared = state();
  const { drawn } = shared;
  if (drawn?.facts === facts) return drawn.account;
  const account = accountOf(facts, runtimeRoots);
  shared.drawn = { facts, account: drawn && isDeepStrictEqual(account, drawn.account) ? drawn.account : account };
  return shared.drawn.account;
}

function isSameSet(a: readonly string[], b: readonly string[]): boolean {
  const members = new Set(a);
  return members.size === new Set(b).size && b.every((pem) => members.has(pem));
}

function keep(entry: Entry): Entry {
  const shared = state();
  const { facts, held } = entry;
  shared.entry = entry;
  shared.operator = facts.operator.filter((pem) => !facts.hasValidator || held?.includes(pem));
  shared.bundle = entry.published;
  return entry;
}

/** Gives OpenSSL what the facts call for, unless it has just that. */
function enact(entry: Entry): Entry {
  const { given } = drawUp(entry.facts);
  if (entry.held !== undefined && isSameSet(entry.held, given)) return entry;
  setDefaultRoots(given);
  return { ...entry, held: given, listed: listedRoots() };
}

function firstEntry(): Entry {
  const { facts, isPristine } = factsAtStart();
  return { facts, listed: isPristine ? listedRoots() : undefined, published: undefined, held: undefined };
}

/** Takes in what version 1.0.0 and the application have done since the last look. */
function catchUp(): Entry {
  const { entry: last, bundle, operator = [] } = state();
  let entry = last ?? firstEntry();
  if (bundle !== undefined && bundle !== entry.published) {
    const facts = afterFirstVersion(entry.facts, entry.held ?? [], bundle, operator);
    entry = { facts, listed: undefined, published: bundle, held: [...operator, ...bundle] };
  }
  const listed = listedRoots();
  if (listed !== undefined && !isSameListing(listed, entry.listed)) {
    const held = normalize(listed);
    entry = { ...entry, facts: afterApplication(entry.facts, entry.held ?? [], held), listed, held };
  }
  if (entry === last) return entry;
  return keep(entry.facts.hasValidator ? enact(entry) : entry);
}

function runDeferred(): void {
  const { deferred = [] } = state();
  for (let task = deferred.shift(); task !== undefined; task = deferred.shift()) {
    try {
      task();
    } catch (error) {
      // Every later context fails too, rather than be made with roots that nobody meant.
      deferred.unshift(task);
      throw error;
    }
  }
}

/** Runs `work` with our wrappers of `node:tls` switched off, once all that the preloads put off is done. */
export function exclusively<T>(work: () => T): T {
  const shared = state();
  if (shared.isBusy) return work();
  shared.isBusy = true;
  try {
    runDeferred();
    return work();
  } finally {
    shared.isBusy = false;
  }
}

export function readFacts(): Facts {
  return exclusively(() => catchUp().facts);
}

/** Changes the facts. OpenSSL follows, if any bundle has been installed. */
export function amend(changes: Partial<Facts>): void {
  exclusively(() => {
    const last = catchUp();
    const facts = { ...last.facts, ...changes };
    const { bundle } = facts;
    if (bundle === undefined) return keep({ ...last, facts });
    const published = bundle === last.facts.bundle ? last.published : [...shareOfOpenSSL(bundle, facts.hasValidator)];
    return keep(enact({ ...last, facts, published }));
  });
}
