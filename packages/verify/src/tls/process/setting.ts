import type { SecureContextOptions, TLSSocket } from 'node:tls';
import type { CRLite } from '../../revocation/crlite.js';
import type { ClientOptions } from '../client/options.js';
import type { Failure } from '../node-internals.js';
import type { Trust } from '../trust.js';

/** The options of `install({ full: true })`. */
export interface Full {
  readonly aia?: ClientOptions['aia'];
  readonly crlite?: CRLite;
}

/** What holds for one connection of the process. */
export interface Setting {
  /** As its context was given it. */
  readonly crl: SecureContextOptions['crl'];
  /** What the process trusted when its context was made. */
  readonly trustOfContext?: Trust;
  readonly full: Full | undefined;
  /** Version 1.0.0 keeps the constrained roots that it is given to itself, and hears chains under them here. */
  readonly firstJudge?: (appeal: {
    socket: TLSSocket;
    failure: Failure;
    crl: SecureContextOptions['crl'];
    rejectUnauthorized: boolean;
  }) => Failure | null;
}
