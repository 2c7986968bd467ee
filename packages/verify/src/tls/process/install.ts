import tls from 'node:tls';
import type { InstallResult } from '@x/fallback/install';
import { invalidArgument } from '../../errors.js';
import type { Root } from '../../path/root.js';
import type { Block } from '../../revocation/block.js';
import { otherRuntime } from '../runtime.js';
import { currentTrust, learnIssuers } from '../trust.js';
import type { ConstrainedRoots } from './appeal.js';
import /* defer */ * as appeals from './appeal.js';
import { type Appeal, type Failure, type Judge, setJudge } from './hook.js';
import { installRoots } from './install-roots.js';

export interface InstallOptions {
  /** Install even where the process runs on a system store that has roots. Those roots stay. */
  readonly force?: boolean;
  /** Default: all of Mozilla's. */
  readonly roots?: readonly Root[];
  /** With `false`, the roots that have constraints are left out, rather than trusted within them. */
  readonly includeConstrained?: boolean;
  /** Certificates that may stand in no chain. Default: those of an earlier call, or else OneCRL's. */
  readonly blocked?: readonly Block[];
}

let court: { readonly heard: readonly Root[]; readonly roots: ConstrainedRoots } | undefined;

function hear(appeal: Appeal): Failure | null {
  if (currentTrust().isSealed) {
    const sent = new Set<tls.DetailedPeerCertificate>();
    for (
      let link = appeal.socket.getPeerCertificate(true);
      link?.raw && !sent.has(link);
      link = link.issuerCertificate
    ) {
      sent.add(link);
    }
    learnIssuers([...sent].map(({ raw }) => raw));
  }
  const { heard } = currentTrust();
  if (heard.length === 0) return appeal.failure;
  if (court?.heard !== heard) court = { heard, roots: new appeals.ConstrainedRoots(heard) };
  return court.roots.judge(appeal);
}

/**
 * Version 1.0.0 keeps its constrained roots in its judge and not in the record, so that judge is still asked. It knows
 * by itself when its roots have been replaced. A later version's judge has the same record as ours, and is dropped.
 */
export function hearAppeals(): void {
  if (otherRuntime() !== undefined) return;
  const found: (Judge & { first?: Judge }) | undefined = Reflect.get(tls, Symbol.for('@x/verify/judge'));
  const first = found !== undefined && 'first' in found ? found.first : found;
  const judge: Judge = (appeal) => {
    const verdict = hear(appeal);
    return verdict === appeal.failure && first !== undefined ? first(appeal) : verdict;
  };
  setJudge(Object.assign(judge, { first }));
}

/**
 * Makes all of Mozilla's roots the default of every later TLS connection in this thread, and enforces
 * their constraints. Roots that an operator chose stay, as with `@x/fallback/install`.
 *
 * A later call with `roots` or `blocked` replaces those. A call without them never widens what an earlier narrowed.
 *
 * @example
 * const { installed, reason } = install();
 * if (!installed) console.warn(reason);
 */
export function install(options: InstallOptions = {}): InstallResult {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalidArgument('options', 'an object such as { force: true }', options);
  }
  const result = installRoots(options);
  if (currentTrust().isInstalled) hearAppeals();
  return result;
}
