// The certificates in the files and folders that a command was given, and what it should say about them.
import { basename } from 'node:path';
import { Allowance } from '../der/allowance.js';
import { VerifyError } from '../errors.js';
import { type Block, readContents } from '../pem/blocks.js';
import { BUNDLE } from '../pem/formats.js';
import { asText } from '../pem/text.js';
import { allows, mergeTrust, rejects, SERVER_AUTH, whyNotPlain } from '../pem/trust.js';
import { messageOf } from '../x509/message.js';
import { printable } from '../x509/printable.js';
import { expiryRemark, fieldsIfReadable, otherRemark, type Remark, trustRemark, unreadableRemark } from './remarks.js';
import { isFolder, readFile, readFolder, type Source, type Unread } from './sources.js';

export interface FileOptions {
  /**
   * What the certificates are for, which decides what OpenSSL's trust settings leave out.
   * - `export`, the default: to go on as plain certificates. None is left that is not for TLS servers, or is rejected for anything.
   * - `servers`: to be roots for TLS servers, and for nothing else.
   * - `display`: to be shown or checked, and never trusted. All are given, and a file's duplicates too.
   */
  readonly use?: 'export' | 'servers' | 'display';
  /** If given, each certificate that had expired by then gets a remark. */
  readonly time?: Date;
}

export interface Gathered<T> {
  /** Each once, in the order given. Empty only if trust settings left all out. */
  readonly certificates: T[];
  /** Those left out that are rejected, rather than merely meant for something else. No other source should add them. */
  readonly rejected: T[];
  readonly remarks: Remark[];
}

interface Item<T> {
  readonly file: string;
  readonly block: Block;
  readonly value: T;
}

interface Findings<T> {
  readonly items: readonly Item<T>[];
  readonly remarks: readonly Remark[];
}

type Load<T> = (block: Block) => T;

function findInFile<T>({ name: file, bytes }: Source, load: Load<T>): Findings<T> {
  const { blocks, others } = readContents(bytes, BUNDLE);
  return {
    items: blocks.map((block) => ({ file, block, value: load(block) })),
    remarks: others.map((other) => otherRemark(file, other)),
  };
}

function joined<T>(all: readonly Findings<T>[]): Findings<T> {
  return { items: all.flatMap(({ items }) => items), remarks: all.flatMap(({ remarks }) => remarks) };
}

/** A file or a folder is one input, with one limit on its names, whoever parses them. */
function asOneInput<T>(name: string, read: () => T): T {
  try {
    return new Allowance(BUNDLE.maxBytes).cover(read);
  } catch (error) {
    if (!(error instanceof VerifyError)) throw error;
    throw new VerifyError(error.code, `${printable(name)}: ${messageOf(error)}`);
  }
}

/** A folder holds all sorts of things, so a file that cannot be read is a remark, unless a rejection may go with it. */
function findInMember<T>(member: Source | Unread, load: Load<T>): Findings<T> {
  if ('problem' in member) return { items: [], remarks: [unreadableRemark(member.name, member.problem)] };
  try {
    return findInFile(member, load);
  } catch (error) {
    if (!(error instanceof VerifyError)) throw error;
    if (error.code !== 'ERR_NO_PEM_DATA' && asText(member.bytes).includes('BEGIN TRUSTED CERTIFICATE')) {
      const problem = 'has trust settings, which may reject a root of another file, and cannot be read';
      throw new VerifyError(error.code, `${printable(basename(member.name))} ${problem}. ${error.message}`);
    }
    return { items: [], remarks: [unreadableRemark(member.name, error.message)] };
  }
}

async function findInFolder<T>(folder: string, load: Load<T>): Promise<Findings<T>> {
  const members = await readFolder(folder);
  const { items, remarks } = asOneInput(folder, () => joined(members.map((member) => findInMember(member, load))));
  if (items.length > 0) return { items: distinct(items), remarks };
  const reasons = remarks.slice(0, 3).map(({ message }) => ` ${message}`);
  throw new VerifyError('ERR_NO_PEM_DATA', `The folder ${printable(folder)} has no certificate.${reasons.join('')}`);
}

async function find<T>(given: string | Source, load: Load<T>): Promise<Findings<T>> {
  if (typeof given === 'string' && (await isFolder(given))) return findInFolder(given, load);
  const source = typeof given === 'string' ? await readFile(given) : given;
  return asOneInput(source.name, () => findInFile(source, load));
}

/** Each certificate once, with the trust settings of all its copies, and in the name of a file that rejects it. */
function distinct<T>(items: readonly Item<T>[]): Item<T>[] {
  const byContent = new Map<string, Item<T>>();
  for (const item of items) {
    const content = item.block.der.toString('latin1');
    const earlier = byContent.get(content) ?? item;
    const kept = item.block.trust?.rejected.length ? item : earlier;
    byContent.set(content, {
      ...kept,
      block: { ...kept.block, trust: mergeTrust(earlier.block.trust, item.block.trust) },
    });
  }
  return [...byContent.values()];
}

export async function gather<T>(
  sources: readonly (string | Source)[],
  load: Load<T>,
  { use = 'export', time }: FileOptions,
): Promise<Gathered<T>> {
  const all: Findings<T>[] = [];
  for (const source of sources) all.push(await find(source, load));
  const { items, remarks } = joined(all);
  const gathered: Gathered<T> = { certificates: [], rejected: [], remarks: [...remarks] };

  for (const { file, block, value } of use === 'display' ? items : distinct(items)) {
    const reason = use === 'servers' && allows(block.trust, SERVER_AUTH) ? undefined : whyNotPlain(block.trust);
    if (reason !== undefined) gathered.remarks.push(trustRemark(file, block, reason, use !== 'display'));
    if (reason !== undefined && use !== 'display') {
      const isRejected = use === 'servers' ? rejects(block.trust, SERVER_AUTH) : block.trust?.rejected.length;
      if (isRejected) gathered.rejected.push(value);
      continue;
    }
    gathered.certificates.push(value);
    const fields = time && fieldsIfReadable(block);
    const expiry = time && fields && expiryRemark(fields, file, time);
    if (expiry) gathered.remarks.push(expiry);
  }
  return gathered;
}
