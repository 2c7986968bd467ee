import { spawn } from 'node:child_process';
import { hash, sign } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { Agent, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { createLog, type Log, validateChain } from '@x/ct';
import { createIntermediate, createLeaf, createRoot, generateKey, repositoryRoot, signed } from '@x/test-pki';
import { parseCertificate, TrustStore } from '@x/verify';
import { compare, type Row, race, type Suite } from '../measure.js';

const CLIENTS = 64;
const SUBMISSIONS_PER_ROUND = 1500;
const SUBMISSION_ROUNDS = 7;
const PROOF_ROUNDS = 500;

const root = createRoot();
const issuer = createIntermediate(root);
const roots = new TrustStore([root.der]);

const SERIAL = '7fabcdef00000000';
const template = Buffer.from(parseCertificate(createLeaf(issuer, { serial: BigInt(`0x${SERIAL}`) }).der).tbs);
const counterOffset = template.indexOf(SERIAL, 0, 'hex') + 4;
let issued = 0;

/** Chains that no log and no cache has seen: one leaf, with a new serial number and signature each time. */
function newChains(length: number): Buffer[][] {
  return Array.from({ length }, () => {
    template.writeUInt32BE(issued++, counterOffset);
    return [signed(template, issuer.privateKey), issuer.der];
  });
}

function next<Item>(items: Item[]): Item {
  const item = items.pop();
  if (item === undefined) throw new Error('The benchmark has run out of inputs');
  return item;
}

function post(agent: Agent, url: string, chain: readonly Buffer[]): Promise<void> {
  return new Promise((resolve, reject) => {
    request(url, { agent, method: 'POST' }, (response) => {
      if (response.statusCode === 200) response.on('end', resolve).resume();
      else reject(new Error(`add-chain answered ${response.statusCode}`));
    })
      .on('error', reject)
      .end(JSON.stringify({ chain: chain.map((der) => der.toString('base64')) }));
  });
}

/** `x-ct serve` on PGlite, over HTTP, against a loop that only validates each chain and signs it. */
async function submissions(folder: string): Promise<Row> {
  await writeFile(join(folder, 'roots.pem'), root.pem);
  const command = [
    join(repositoryRoot, 'packages/ct/dist/cli/main.js'),
    'serve',
    '--port=0',
    '--roots=roots.pem',
    '--json',
  ];
  const server = spawn(process.execPath, command, { cwd: folder, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(server, 'close');
  const agent = new Agent({ keepAlive: true });
  try {
    const { value: line } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
    const url = `${JSON.parse(line).logs[0].url}/ct/v1/add-chain`;
    const key = generateKey('P-256');
    const rounds = Array.from({ length: 2 * (SUBMISSION_ROUNDS + 1) }, () => newChains(SUBMISSIONS_PER_ROUND));
    const { served, alone } = await race(SUBMISSION_ROUNDS, {
      served() {
        const chains = next(rounds);
        const client = async (): Promise<void> => {
          while (chains.length > 0) await post(agent, url, next(chains));
        };
        return Promise.all(Array.from({ length: CLIENTS }, client));
      },
      alone() {
        for (const chain of next(rounds)) {
          validateChain(chain, { roots });
          sign('sha256', chain[0] as Buffer, key);
        }
      },
    });
    const rate = (milliseconds: number): string => `${Math.round((1000 * SUBMISSIONS_PER_ROUND) / milliseconds)}/s`;
    const name = `Submissions from ${CLIENTS} HTTP clients / validating and signing alone`;
    return { name, ratio: alone / served, target: { atLeast: 0.25 }, detail: `${rate(served)} / ${rate(alone)}` };
  } finally {
    agent.destroy();
    server.kill();
    await exited;
  }
}

/** Fills a log, and returns tasks that each ask for a proof about an entry that was not asked about before. */
async function proofTasks(log: Log, size: number): Promise<Record<'inclusion' | 'consistency', () => unknown>> {
  for (let added = 0; added < size; added += 1000) await Promise.all(newChains(1000).map(log.addChain));
  const indexes = Array.from({ length: 2 * PROOF_ROUNDS }, (_, round) => 1 + ((round * 7919) % (size - 1)));
  const hashes: string[] = [];
  for (const index of indexes) {
    const leaf = Buffer.from(next((await log.getEntries(index, index)).entries).leaf_input, 'base64');
    hashes.push(hash('sha256', Buffer.concat([Buffer.of(0), leaf]), 'base64'));
  }
  return {
    inclusion: () => log.getProofByHash(next(hashes), size),
    consistency: () => log.getSTHConsistency(next(indexes), size),
  };
}

/** Two PGlite databases, so that the smaller log does not search the larger one's indexes. */
async function proofs(folder: string): Promise<Row[]> {
  const smallLog = await createLog({ roots, data: join(folder, 'small') });
  const largeLog = await createLog({ roots, data: join(folder, 'large') });
  try {
    const tasks = { small: await proofTasks(smallLog, 10_000), large: await proofTasks(largeLog, 100_000) };
    const rows: Row[] = [];
    for (const kind of ['inclusion', 'consistency'] as const) {
      const { small, large } = await race(PROOF_ROUNDS, { small: tasks.small[kind], large: tasks.large[kind] });
      rows.push(compare(`A proof of ${kind} at 100,000 entries / at 10,000`, large, small, { atMost: 1.5 }));
    }
    return rows;
  } finally {
    await Promise.all([smallLog.close(), largeLog.close()]);
  }
}

export const run: Suite = async () => {
  const folder = await mkdtemp(join(tmpdir(), 'bench-ct-'));
  try {
    return [await submissions(folder), ...(await proofs(folder))];
  } finally {
    await rm(folder, { recursive: true });
  }
};
