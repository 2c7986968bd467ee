// Reads what `withBlocked` and `withIntermediates` are given.
import { invalidArgument, within } from '../errors.js';
import { BUNDLE } from '../pem/formats.js';
import { isEncoded } from '../pem/input.js';
import { type Block, copyBlock } from '../revocation/block.js';
import { blockOf } from '../revocation/block-list.js';
import type { Fields } from '../x509/fields.js';
import { findCertificates, type Input, parsed } from '../x509/parse.js';

export function readBlocked(given: Iterable<Block | Input>): Block[] {
  // A string and a Buffer are iterable too, but whoever passes one means a bundle.
  if (isEncoded(given)) return readBlocked([given]);
  if (typeof given?.[Symbol.iterator] !== 'function') throw invalidArgument('blocks', 'an iterable', given);
  return readEach('Entry', Array.from(given), (item) =>
    isBlock(item) ? [copyBlock(item)] : readCertificates(item).map(({ der }) => blockOf(der)),
  );
}

export function readIntermediates(given: Input | readonly Input[]): Fields[] {
  return readEach('Intermediate', Array.isArray(given) ? given : [given], readCertificates);
}

function isBlock(item: Block | Input): item is Block {
  return typeof item === 'object' && item !== null && 'kind' in item;
}

function readCertificates(input: Input): Fields[] {
  return findCertificates(input, BUNDLE).map((found) => parsed(found));
}

function readEach<Item, Result>(noun: string, items: readonly Item[], read: (item: Item) => Result[]): Result[] {
  if (items.length === 1) return items.flatMap((item) => read(item));
  return items.flatMap((item, index) =>
    within(
      () => `${noun} ${index + 1}`,
      () => read(item),
    ),
  );
}
