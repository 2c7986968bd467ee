import { BerReader } from '@x/verify/der';
import { damaged } from '../errors.js';
import { exceeded } from '../limits.js';

export type { BerReader };

/** The reader of @x/verify, with the errors of this package. */
export function readerOf(file: Uint8Array): BerReader {
  return BerReader.over(file, { damaged, exceeded });
}
