// What ten times the input costs. "About ten times" is taken as at most 13.
import { createIntermediate, createLeaf, createRoot, generateKey } from '@x/test-pki';
import { createCrl, crlEntry } from '@x/test-pki/crl';
import { TrustStore, verify } from '@x/verify';
import { compare, type Row, race, type Suite } from '../measure.js';

const key = generateKey('P-256');
const root = createRoot();
const leaf = createLeaf(root);
const roots = new TrustStore([root.der]);

const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

function withRoots(count: number): () => unknown {
  const bundle = times(count, (index) => createRoot({ key, subject: `Root ${index}` }).pem).join('') + root.pem;
  return () => verify(leaf.der, { host: 'localhost', roots: new TrustStore([bundle]) });
}

function withIntermediates(count: number): () => unknown {
  const issuer = createIntermediate(root);
  const others = times(count, (index) => createIntermediate(root, { key, subject: `CA ${index}` }).der);
  const { der } = createLeaf(issuer);
  return () => verify(der, { host: 'localhost', roots, intermediates: [...others, issuer.der] });
}

function withNames(count: number): () => unknown {
  const { der } = createLeaf(root, { names: times(count, (index) => `host-${index}.example.com`) });
  return () => verify(der, { host: `host-${count - 1}.example.com`, roots });
}

function withCrlEntries(count: number): () => unknown {
  const template = crlEntry({ serial: 2n ** 100n, reason: 1 });
  const revoked = times(count, (index) => {
    const entry = Buffer.from(template);
    entry.writeUInt32BE(index, 8);
    return entry;
  });
  const crls = [createCrl(root, { revoked })];
  return () => verify(leaf.der, { host: 'localhost', roots, crls });
}

async function scale(what: string, count: number, task: (count: number) => () => unknown, rounds = 21): Promise<Row> {
  // The small task runs ten times a round, so that both sides make as much garbage and pay for collecting it.
  const small = task(count);
  const { few, many } = await race(rounds, { few: () => times(10, () => void small()), many: task(10 * count) });
  const [low, high] = [count, 10 * count].map((each) => each.toLocaleString('en'));
  return compare(`${high} ${what} / ${low}`, many, few / 10, { atMost: 13 });
}

export const run: Suite = async (): Promise<Row[]> => [
  await scale('roots, loading included', 150, withRoots),
  await scale('intermediates', 100, withIntermediates),
  await scale('names', 2000, withNames),
  await scale('CRL entries', 50_000, withCrlEntries, 5),
];
