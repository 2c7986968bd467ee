import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { Frontier } from '../tree/frontier.js';
import { HASH_LENGTH, hashLeaf, hashSubtrees } from '../tree/hash.js';
import { auditPath, consistencyPath, perfectSubtrees, type Span } from '../tree/shape.js';
import type { Database } from './database.js';
import { register } from './registry.js';
import { corrupt, type Entry, type Head, type Leaf, type Stamp, type Submission, Tables } from './tables.js';

export interface HeadSigner {
  readonly publicKey: Buffer;
  sign(head: Omit<Head, 'signature'>): Buffer;
  verify(head: Head): boolean;
}

/** Monitors take an old head for a log that has stopped, so a quiet log signs the same tree again. */
const MAX_HEAD_AGE_MS = 60 * 60 * 1000;

function signHead(signer: HeadSigner, frontier: Frontier, notBefore: number): Head {
  const head = { size: frontier.size, rootHash: frontier.root(), timestamp: Math.max(Date.now(), notBefore) };
  return { ...head, signature: signer.sign(head) };
}

function isStale(head: Head): boolean {
  return Date.now() - head.timestamp > MAX_HEAD_AGE_MS;
}

/** A row that takes as much room as a submission would, and collides with no other. */
function standInFor(submission: Submission, index: number): Leaf {
  const hash = randomBytes(HASH_LENGTH);
  return { ...submission, index, identity: hash, leafHash: hash, parentHashes: Buffer.of() };
}

/** To grow from nodes that do not give the signed root would be to fork. */
async function readFrontier(tables: Tables, head: Head): Promise<Frontier> {
  const subtrees = perfectSubtrees({ start: 0, end: head.size });
  const frontier = new Frontier(head.size, subtrees.map(await tables.hashes(subtrees)));
  if (!frontier.root().equals(head.rootHash)) throw corrupt('the stored tree does not match a head that was signed');
  return frontier;
}

/**
 * A signed, append-only Merkle tree of bytes. Any number of processes can share one:
 * writers take turns at the head's row, and no other row ever changes.
 */
export class StoredTree {
  readonly #database: Database;
  readonly #id: number;
  readonly #signer: HeadSigner;
  readonly #tables: Tables;
  /** The largest head that this process knows to be committed. */
  #witnessed: Head;
  /** The last batch that could not be written, until a write has worked again. */
  #unwritten: readonly Submission[] | undefined;
  #checking: Promise<void> | undefined;

  private constructor(database: Database, id: number, signer: HeadSigner, empty: Head) {
    this.#database = database;
    this.#id = id;
    this.#signer = signer;
    this.#tables = new Tables(database, id);
    this.#witnessed = empty;
  }

  static async open(database: Database, prefix: string, signer: HeadSigner): Promise<StoredTree> {
    const empty = signHead(signer, new Frontier(0, []), 0);
    const id = await database.transaction((transaction) => register(transaction, prefix, signer.publicKey, empty));
    const tree = new StoredTree(database, id, signer, empty);
    await readFrontier(tree.#tables, await tree.#readHead(tree.#tables));
    return tree;
  }

  #witness(head: Head): void {
    if (head.size >= this.#witnessed.size) this.#witnessed = head;
  }

  /** A restored backup or a replica that was behind is sound in itself: only a process that knew better can tell. */
  async #readHead(tables: Tables, options?: { lock: boolean }): Promise<Head> {
    const earlier = this.#witnessed;
    const head = await tables.head(options);
    if (isDeepStrictEqual(head, earlier)) return head;
    if (!this.#signer.verify(head)) throw corrupt("its tree head was not signed with the log's key");
    if (head.size < earlier.size) throw corrupt(`its tree has gone back from ${earlier.size} entries to ${head.size}`);
    await readFrontier(tables, earlier);
    this.#witness(head);
    return head;
  }

  async #write<Result extends { head: Head }>(work: (tables: Tables, head: Head) => Promise<Result>): Promise<Result> {
    const result = await this.#database.transaction(async (transaction) => {
      const tables = new Tables(transaction, this.#id);
      return work(tables, await this.#readHead(tables, { lock: true }));
    });
    this.#witness(result.head);
    return result;
  }

  /**
   * Commits the submissions that are new together with a head that covers them. For each
   * submission, returns the stamp of the first one with its identity.
   */
  async append(submissions: readonly Submission[]): Promise<Stamp[]> {
    const written = await this.#write(async (tables, head) => {
      const stored = await tables.stamps(submissions.map(({ identity }) => identity));
      const known = new Map<string, Stamp>(stored.map((stamp) => [stamp.identity.toString('hex'), stamp]));
      const fresh: Submission[] = [];
      const stamps = submissions.map((submission) => {
        const identity = submission.identity.toString('hex');
        const first = known.get(identity);
        if (first !== undefined) return first;
        known.set(identity, submission);
        fresh.push(submission);
        return submission;
      });
      const hasGrown = fresh.length > 0;
      return { stamps, hasGrown, head: hasGrown ? await this.#grow(tables, head, fresh) : head };
    }).catch((error) => {
      this.#unwritten = submissions;
      throw error;
    });
    if (written.hasGrown) this.#unwritten = undefined;
    return written.stamps;
  }

  /** Rejects if an append would. It needs none to find that out, since a log that is unwell is sent no more. */
  checkWritable(): Promise<void> {
    this.#checking ??= this.#tryWriting().finally(() => {
      this.#checking = undefined;
    });
    return this.#checking;
  }

  /** Rows that are rolled back take room, which PGlite never frees: so they are tried only after a failure. */
  async #tryWriting(): Promise<void> {
    const unwritten = this.#unwritten;
    if (unwritten === undefined) {
      return this.#database.transaction((transaction) => new Tables(transaction, this.#id).checkPermission());
    }
    await this.#write(async (tables, head) => {
      await tables.tryInsert(unwritten.map((submission, offset) => standInFor(submission, head.size + offset)));
      await tables.setHead(head);
      return { head };
    });
    if (this.#unwritten === unwritten) this.#unwritten = undefined;
  }

  async #grow(tables: Tables, head: Head, submissions: readonly Submission[]): Promise<Head> {
    const frontier = await readFrontier(tables, head);
    const leaves = submissions.map((submission, offset): Leaf => {
      const leafHash = hashLeaf(submission.leafInput);
      const parentHashes = Buffer.concat(frontier.append(leafHash));
      return { ...submission, index: head.size + offset, leafHash, parentHashes };
    });
    // RFC 6962 §3.5: later than the last head and no earlier than any entry, whatever the clocks say.
    const notBefore = leaves.reduce((latest, { timestamp }) => Math.max(latest, timestamp), head.timestamp + 1);
    const next = signHead(this.#signer, frontier, notBefore);
    await tables.insert(leaves);
    await tables.setHead(next);
    return next;
  }

  async size(): Promise<number> {
    return (await this.#readHead(this.#tables)).size;
  }

  async head(): Promise<Head> {
    const head = await this.#readHead(this.#tables);
    if (!isStale(head)) return head;
    const written = await this.#write(async (tables, latest) => ({
      head: isStale(latest) ? await this.#grow(tables, latest, []) : latest,
    }));
    return written.head;
  }

  entries(first: number, last: number): Promise<Entry[]> {
    return this.#tables.entries(first, last);
  }

  indexOf(leafHash: Buffer): Promise<number | undefined> {
    return this.#tables.indexOf(leafHash);
  }

  inclusionProof(index: number, size: number): Promise<Buffer[]> {
    return this.#hashNodes(auditPath(index, { start: 0, end: size }));
  }

  consistencyProof(first: number, second: number): Promise<Buffer[]> {
    return this.#hashNodes(consistencyPath(first, { start: 0, end: second }));
  }

  /** At most one node of a proof is not a perfect subtree, so this reads fewer than 2 log n rows. */
  async #hashNodes(nodes: readonly Span[]): Promise<Buffer[]> {
    const parts = nodes.map(perfectSubtrees);
    const hashOf = await this.#tables.hashes(parts.flat());
    return parts.map((subtrees) => hashSubtrees(subtrees.map(hashOf)));
  }
}
