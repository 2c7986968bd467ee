// The mutants that cannot change behaviour, so that no test can kill them.
import type { Mutant } from './instrument.js';

export interface Equivalent extends Pick<Mutant, 'file' | 'within' | 'code' | 'becomes'> {
  readonly reason: string;
}

export const EQUIVALENTS: readonly Equivalent[] = [];
