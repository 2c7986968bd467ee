import fc from 'fast-check';

const SEED = 5280;
const QUICK_RUNS = 400;

/**
 * Checks a property on a few hundred inputs, the same ones every time. With FUZZ_SECONDS it goes on
 * for that long instead, and FUZZ_SEED chooses other inputs.
 */
export async function fuzz<T>(inputs: fc.Arbitrary<T>, check: (input: T) => unknown, runs = QUICK_RUNS): Promise<void> {
  const seed = Number(process.env.FUZZ_SEED ?? SEED);
  const seconds = Number(process.env.FUZZ_SECONDS ?? 0);
  const deadline = Date.now() + seconds * 1000;
  const property = fc.asyncProperty(inputs, async (input) => void (await check(input)));
  let batches = 0;
  do {
    await fc.assert(property, { seed: seed + batches++, numRuns: runs });
  } while (Date.now() < deadline);
  if (seconds > 0) process.stderr.write(`Tried ${batches * runs} inputs from seed ${seed}\n`);
}

const TELLING_BYTES = [0x00, 0x01, 0x0a, 0x22, 0x2d, 0x30, 0x5c, 0x7f, 0x80, 0x81, 0x84, 0xa0, 0xff];

const edits = fc.record({
  kind: fc.constantFrom('set', 'set', 'flip', 'flip', 'insert', 'remove', 'repeat', 'cut'),
  position: fc.noBias(fc.nat()),
  byte: fc.oneof(fc.constantFrom(...TELLING_BYTES), fc.nat(255)),
});
type Edit = typeof edits extends fc.Arbitrary<infer T> ? T : never;

function apply(bytes: Buffer, { kind, position, byte }: Edit): Buffer {
  const at = position % Math.max(1, bytes.length);
  const splice = (removed: number, added: ArrayLike<number>): Buffer =>
    Buffer.concat([bytes.subarray(0, at), Uint8Array.from(added), bytes.subarray(at + removed)]);
  switch (kind) {
    case 'set':
      return splice(1, [byte]);
    case 'flip':
      return splice(1, [(bytes[at] ?? 0) ^ (1 << (byte % 8))]);
    case 'insert':
      return splice(0, [byte]);
    case 'remove':
      return splice(1 + (byte % 16), []);
    case 'repeat':
      return splice(0, bytes.subarray(at, at + byte));
    case 'cut':
      return bytes.subarray(0, at);
  }
}

/** One of the samples, with up to four bytes or runs of bytes changed, added, removed or cut off. */
export function damaged(samples: readonly Uint8Array[]): fc.Arbitrary<Buffer> {
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edits, { minLength: 1, maxLength: 4 }))
    .map(([sample, changes]) => changes.reduce(apply, Buffer.from(sample)));
}
