import { createPublicKey, type KeyObject } from 'node:crypto';
import { inspect } from 'node:util';
import { CTError } from '../errors.js';
import type { Database } from '../storage/database.js';
import { StoredTree } from '../storage/stored-tree.js';
import type { Entry, Stamp, Submission } from '../storage/tables.js';
import { HASH_LENGTH, sha256 } from '../tree/hash.js';
import { decodeBase64 } from '../wire/base64.js';
import { type SCT, toJSON } from '../wire/sct.js';
import { signElement, verifyElement } from '../wire/signature.js';
import { extraData, timestampedEntry, treeHead } from '../wire/structures.js';
import { type Chain, checkChain, readChain } from '../x509/chain.js';
import { spkiOf } from '../x509/log-id.js';
import { isPrecertificate } from '../x509/precertificate.js';
import type { Endpoints, LogEntry, SignedTreeHead } from './api.js';
import { Sequencer } from './sequencer.js';
import type { Settings } from './settings.js';

function base64(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('base64');
}

function entryToJSON(entry: Entry): LogEntry {
  return { leaf_input: base64(entry.leafInput), extra_data: base64(entry.extraData) };
}

function checkRange(name: string, value: number, least: number, most: number, why: string): void {
  if (typeof value !== 'number' || Math.floor(value) !== value) {
    throw new CTError('ERR_BAD_REQUEST', `"${name}" must be a whole number, not ${inspect(value)}.`);
  }
  if (value < least || value > most) throw new CTError('ERR_BAD_REQUEST', `"${name}" cannot be ${value}: ${why}.`);
}

/** One log: turns certificates into bytes for its tree, and the tree's bytes into the RFC's answers. */
export class FrontEnd implements Endpoints {
  readonly prefix: string;
  readonly id: Buffer;
  readonly publicKey: KeyObject;
  readonly #key: KeyObject;
  readonly #settings: Settings;
  readonly #tree: StoredTree;
  readonly #sequencer: Sequencer<Submission, Stamp>;

  private constructor(settings: Settings, key: KeyObject, tree: StoredTree) {
    this.prefix = settings.prefix;
    this.id = sha256(spkiOf(key));
    this.publicKey = createPublicKey(key);
    this.#key = key;
    this.#settings = settings;
    this.#tree = tree;
    this.#sequencer = new Sequencer((batch) => tree.append(batch));
  }

  static async open(database: Database, settings: Settings, key: KeyObject): Promise<FrontEnd> {
    const tree = await StoredTree.open(database, settings.prefix, {
      publicKey: spkiOf(key),
      sign: (head) => signElement(treeHead(head), key),
      verify: (head) => verifyElement(treeHead(head), head.signature, key),
    });
    return new FrontEnd(settings, key, tree);
  }

  idle(): Promise<void> {
    return this.#sequencer.idle();
  }

  /** Rejects unless the log can both read its tree and add to it. */
  async checkHealth(): Promise<void> {
    await this.#tree.head();
    await this.#tree.checkWritable();
  }

  addChain(chain: Chain): Promise<SCT> {
    return this.#add(chain, false);
  }

  addPreChain(chain: Chain): Promise<SCT> {
    return this.#add(chain, true);
  }

  async #add(chain: Chain, wantsPrecertificate: boolean): Promise<SCT> {
    const submitted = readChain(chain);
    const [leaf] = submitted;
    if (isPrecertificate(leaf) !== wantsPrecertificate) {
      const advice = wantsPrecertificate
        ? 'is not a precertificate: use add-chain'
        : 'is a precertificate: use add-pre-chain';
      throw new CTError('ERR_WRONG_ENTRY_TYPE', `"${leaf.label}" ${advice}.`);
    }
    const timestamp = Date.now();
    const { path, entry } = checkChain(submitted, this.#settings.policy, timestamp);
    const issuers = path.slice(1).map(({ der }) => der);
    const leafInput = timestampedEntry(timestamp, entry);
    const stamp = await this.#sequencer.submit({
      identity: sha256(entry),
      leafInput,
      extraData: extraData(issuers, wantsPrecertificate ? leaf.der : undefined),
      timestamp,
      signature: signElement(leafInput, this.#key),
    });
    return toJSON({ id: this.id, timestamp: stamp.timestamp, extensions: Buffer.of(), signature: stamp.signature });
  }

  async getSTH(): Promise<SignedTreeHead> {
    const { size, timestamp, rootHash, signature } = await this.#tree.head();
    return { tree_size: size, timestamp, sha256_root_hash: base64(rootHash), tree_head_signature: base64(signature) };
  }

  async #checkTreeSize(name: string, value: number): Promise<void> {
    const size = await this.#tree.size();
    checkRange(name, value, 0, size, `the size of the tree is ${size}`);
  }

  async getSTHConsistency(first: number, second: number): Promise<{ consistency: string[] }> {
    await this.#checkTreeSize('second', second);
    checkRange('first', first, 0, second, `"second" is ${second}`);
    return { consistency: (await this.#tree.consistencyProof(first, second)).map(base64) };
  }

  async getProofByHash(
    hash: string | Uint8Array,
    treeSize: number,
  ): Promise<{ leaf_index: number; audit_path: string[] }> {
    const leafHash = decodeBase64(ArrayBuffer.isView(hash) ? base64(hash) : hash);
    if (leafHash?.length !== HASH_LENGTH) {
      throw new CTError('ERR_BAD_REQUEST', `"hash" must be ${HASH_LENGTH} bytes in base64.`);
    }
    await this.#checkTreeSize('tree_size', treeSize);
    const index = await this.#tree.indexOf(leafHash);
    if (index === undefined || index >= treeSize) {
      throw new CTError(
        'ERR_ENTRY_NOT_FOUND',
        `No leaf of the tree of size ${treeSize} has the hash ${base64(leafHash)}.`,
      );
    }
    return { leaf_index: index, audit_path: (await this.#tree.inclusionProof(index, treeSize)).map(base64) };
  }

  async getEntries(start: number, end: number): Promise<{ entries: LogEntry[] }> {
    const size = await this.#tree.size();
    checkRange('start', start, 0, size - 1, `the size of the tree is ${size}`);
    // Clients ask for everything with an end such as 2^63 - 1.
    checkRange('end', end, start, Number.POSITIVE_INFINITY, `"start" is ${start}`);
    const last = Math.min(end, size - 1, start + this.#settings.maxEntries - 1);
    return { entries: (await this.#tree.entries(start, last)).map(entryToJSON) };
  }

  async getRoots(): Promise<{ certificates: string[] }> {
    return { certificates: this.#settings.policy.roots.certificates().map(({ der }) => base64(der)) };
  }

  async getEntryAndProof(leafIndex: number, treeSize: number): Promise<LogEntry & { audit_path: string[] }> {
    await this.#checkTreeSize('tree_size', treeSize);
    checkRange('leaf_index', leafIndex, 0, treeSize - 1, `"tree_size" is ${treeSize}`);
    const [entry] = (await this.#tree.entries(leafIndex, leafIndex)) as [Entry];
    return { ...entryToJSON(entry), audit_path: (await this.#tree.inclusionProof(leafIndex, treeSize)).map(base64) };
  }
}
