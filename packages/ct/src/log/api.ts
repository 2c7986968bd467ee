import type { SCT } from '../wire/sct.js';
import type { Chain } from '../x509/chain.js';

/** RFC 6962 §4.3. */
export interface SignedTreeHead {
  readonly tree_size: number;
  readonly timestamp: number;
  readonly sha256_root_hash: string;
  readonly tree_head_signature: string;
}

/** RFC 6962 §4.6. */
export interface LogEntry {
  readonly leaf_input: string;
  readonly extra_data: string;
}

/** The eight messages of RFC 6962 §4. Each resolves to the JSON of its endpoint, in which bytes are base64. */
export interface Endpoints {
  /** Resolves once the certificate is in the tree. The same certificate always gets the same SCT. */
  addChain(chain: Chain): Promise<SCT>;
  /** As `addChain`, for a precertificate. */
  addPreChain(chain: Chain): Promise<SCT>;
  getSTH(): Promise<SignedTreeHead>;
  getSTHConsistency(first: number, second: number): Promise<{ consistency: string[] }>;
  /** `hash` is the leaf's, as bytes or in base64. */
  getProofByHash(hash: string | Uint8Array, treeSize: number): Promise<{ leaf_index: number; audit_path: string[] }>;
  /** From `start` to `end`, both included, or as many of them as the tree holds and `maxEntries` allows. */
  getEntries(start: number, end: number): Promise<{ entries: LogEntry[] }>;
  getRoots(): Promise<{ certificates: string[] }>;
  getEntryAndProof(leafIndex: number, treeSize: number): Promise<LogEntry & { audit_path: string[] }>;
}
