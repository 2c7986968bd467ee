// A cache of Mozilla's shape: a full filter of 6 MB and 24 deltas, each with 50 logs and 970 issuers. Every filter
// covers the leaves and has their issuers, and no leaf is revoked, so that a look-up has to ask them all.
import { execFileSync } from 'node:child_process';
import { createHash, randomBytes, verify } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createLeaf, createRoot, generateKey, type Issued, type KeyType } from '@x/test-pki';
import { createFilter, createManifest, embeddedSCTs, type Log } from '@x/test-pki/crlite';
import { parseCertificate } from '@x/verify';
import { DerReader } from '@x/verify/der';
import { type CRLite, openCRLite } from '@x/verify/revocation';
import { compare, type Row, race, type Suite } from '../measure.js';
import { createProject } from '../project.js';

const LEAVES = 100;

interface Authority {
  readonly key: KeyType;
  readonly issuer: Issued;
  readonly revoked: readonly Issued[];
  readonly good: readonly Issued[];
}

/** Counts what the heap and the buffers hold after a collection, beyond the code. */
const WEIGH = `
  import { openCRLite } from '@x/verify/revocation';
  const held = () => { gc(); gc(); const { heapUsed, arrayBuffers } = process.memoryUsage(); return heapUsed + arrayBuffers; };
  const before = held();
  globalThis.crlite = openCRLite({ dir: '.' });
  console.log(held() - before);`;

function authorityOf(key: KeyType, logs: readonly Log[]): Authority {
  const issuer = createRoot({ key });
  const extensions = [embeddedSCTs(...logs.slice(0, 3).map(({ id, to }) => ({ log: id, time: to })))];
  const leafKey = generateKey('P-256');
  const issue = (length: number): Issued[] =>
    Array.from({ length }, () => createLeaf(issuer, { key: leafKey, extensions }));
  return { key, issuer, revoked: issue(3), good: issue(LEAVES) };
}

async function lookUp(crlite: CRLite | undefined, { key, issuer, good }: Authority): Promise<Row> {
  const ca = parseCertificate(issuer.der);
  const leaves = good.map(({ der }) => parseCertificate(der));
  const signed = leaves.map(({ tbs, der }) => ({
    tbs,
    signature: DerReader.of(der).all().at(-1)?.content().subarray(1) ?? der,
  }));
  const { ours, bare } = await race(300, {
    ours: () => demand(leaves.every((leaf) => crlite?.status(leaf, ca) === 'good')),
    bare: () => demand(signed.every(({ tbs, signature }) => verify('sha256', tbs, ca.publicKey, signature))),
  });
  return compare(`A look-up / the leaf's signature check, ${key}`, ours / LEAVES, bare / LEAVES, { atMost: 0.25 });
}

function demand(isRight: boolean): void {
  if (!isRight) throw new Error('A wrong answer');
}

export const run: Suite = async (): Promise<Row[]> => {
  const logs = Array.from({ length: 50 }, () => ({ id: randomBytes(32), from: 0, to: Date.now() }));
  const issuers = (['P-256', 'rsa-2048'] as const).map((key) => authorityOf(key, logs));
  const filter = (bytes: number): Buffer => createFilter({ logs, issuers, ballast: { issuers: 968, bytes } });
  const files = {
    'full.filter': filter(6_000_000),
    ...Object.fromEntries(Array.from({ length: 24 }, (_, index) => [`${index}.filter.delta`, filter(120_000)])),
  };
  const size = Object.values(files).reduce((sum, { length }) => sum + length, 0);
  const dir = createProject('verify', { ...files, 'manifest.json': createManifest(files), 'weigh.mjs': WEIGH });
  try {
    const { open, floor } = await race(40, {
      open: () => demand(openCRLite({ dir }) !== undefined),
      floor: () =>
        Object.keys(files).map((name) =>
          createHash('sha256')
            .update(readFileSync(join(dir, name)))
            .digest(),
        ),
    });
    const memory = Number(execFileSync(process.execPath, ['--expose-gc', 'weigh.mjs'], { cwd: dir, env: {} }));
    const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;
    const rows: Row[] = [];
    for (const authority of issuers) rows.push(await lookUp(openCRLite({ dir }), authority));
    return [
      ...rows,
      compare('Opening the cache / reading and hashing its files', open, floor, { atMost: 2 }),
      {
        name: 'Its memory / the size of its files',
        ratio: memory / size,
        target: { atMost: 1.5 },
        detail: `${megabytes(memory)} / ${megabytes(size)}`,
      },
    ];
  } finally {
    rmSync(dir, { recursive: true });
  }
};
