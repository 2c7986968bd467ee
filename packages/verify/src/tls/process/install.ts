import { defer } from '@x/fallback/account';
import type { InstallResult } from '@x/fallback/install';
import { invalidArgument, VerifyError } from '../../errors.js';
import { warnOnce } from '../../net/warn.js';
import type { Root } from '../../path/root.js';
import type { Block } from '../../revocation/block.js';
import type { CRLite } from '../../revocation/crlite.js';
import type { ClientOptions } from '../client/options.js';
import { missingInternals } from '../node-internals.js';
import { otherRuntime } from '../runtime.js';
import { currentTrust } from '../trust.js';
import /* defer */ * as given from './given.js';
import { currentFull, setHook } from './hook.js';
import { installRoots } from './install-roots.js';
import type { Full } from './setting.js';

export interface InstallOptions {
  /** Install even where the process runs on a system store that has roots. Those roots stay. */
  readonly force?: boolean;
  /** Default: all of Mozilla's. */
  readonly roots?: readonly Root[];
  /** With `false`, the roots that have constraints are left out, rather than trusted within them. */
  readonly includeConstrained?: boolean;
  /** Certificates that may stand in no chain. Default: those of an earlier call, or else OneCRL's. */
  readonly blocked?: readonly Block[];
  /** Also fetch missing intermediates, check staples, and ask CRLite. Default: as in an earlier call, or else `false`. */
  readonly full?: boolean;
  /** With `full`, as for a client. */
  readonly aia?: ClientOptions['aia'];
  /** With `full`. Default: the cache on disk, if there is one. */
  readonly crlite?: CRLite;
}

function readFull({ full, aia, crlite }: InstallOptions): Full | undefined {
  if (full !== undefined && typeof full !== 'boolean') throw invalidArgument('full', 'a boolean', full);
  const earlier = currentFull();
  const isFull = full ?? earlier !== undefined;
  if (aia === undefined && crlite === undefined) return isFull ? (earlier ?? {}) : undefined;
  if (isFull) return given.readFull({ aia: aia ?? earlier?.aia, crlite: crlite ?? earlier?.crlite });
  throw new VerifyError('ERR_INVALID_ARGUMENT', `The option ${crlite ? 'crlite' : 'aia'} has no effect without full.`);
}

/** Sets as much of the hook as this runtime allows. Returns a sentence on what that leaves undone, if anything. */
function hook(full: Full | undefined): string | undefined {
  const runtime = otherRuntime();
  const { toJudge, toWait } = missingInternals();
  const lacks = (part: string): string => `Node ${process.versions.node} has no ${part}, so`;
  const withoutFull = 'no intermediate is fetched, and neither staples nor CRLite are checked.';
  if (runtime !== undefined) return full && `${runtime} cannot make a connection wait, so ${withoutFull}`;
  if (toJudge !== undefined) {
    return `${lacks(toJudge)} roots with constraints are not trusted, and no block is enforced. Upgrade @x/verify.`;
  }
  setHook(toWait === undefined ? full : undefined);
  return full && toWait && `${lacks(toWait)} ${withoutFull} Upgrade @x/verify.`;
}

function hookOrWarn(full: Full | undefined): string | undefined {
  const shortfall = hook(full);
  if (shortfall !== undefined) warnOnce('X_VERIFY_UNSUPPORTED_RUNTIME', shortfall);
  return shortfall;
}

/** `install` for a preload, which does no work until the roots are first needed. */
export function preload(options: Pick<InstallOptions, 'full'>): void {
  defer(() => installRoots({}));
  hookOrWarn(readFull(options));
}

/**
 * Makes all of Mozilla's roots the default of every later TLS connection in this thread, and enforces their
 * constraints and OneCRL. Roots that an operator chose stay, as with `@x/fallback/install`.
 *
 * A later call replaces what it names. One that names nothing never widens what an earlier narrowed.
 *
 * @example
 * const { installed, reason } = install({ full: true });
 * if (!installed) console.warn(reason);
 */
export function install(options: InstallOptions = {}): InstallResult {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalidArgument('options', 'an object such as { force: true }', options);
  }
  const full = readFull(options);
  const result = installRoots(options);
  if (!currentTrust().isInstalled && full === undefined && currentFull() === undefined) return result;
  const remark = hookOrWarn(full) ?? (full && 'Missing intermediates are fetched, and staples and CRLite are checked.');
  return remark ? { ...result, reason: `${result.reason} ${remark}` } : result;
}
