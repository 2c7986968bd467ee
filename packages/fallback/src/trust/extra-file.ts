// The roots that Node took from the file of NODE_EXTRA_CA_CERTS, or why it took none.
import { X509Certificate } from 'node:crypto';
import tls from 'node:tls';
import type { Facts } from './facts.js';
import { issuerInNodeStore } from './internals.js';
import { compiledInRoots, normalize } from './known-roots.js';
import { isDamageNamed, readAsNode } from './operator-file.js';
import { type Contents, environment, isNode, readContents, SEALED } from './settings.js';
import { start } from './start.js';
import { state } from './state.js';

export interface ExtraFile extends Pick<Facts, 'isSealed' | 'fileProblem'> {
  readonly pems: readonly string[];
}

/** What people put there instead of PEM certificates, by the first bytes or a label. */
const MISTAKES: readonly (readonly [RegExp, string])[] = [
  [/^\s*$/, 'it is empty'],
  [/^(?:\xff\xfe|\xfe\xff|\0?-\0-\0)/, 'it is in UTF-16. Save it as UTF-8'],
  [/^0[\x80-\x84]/, 'it is binary (DER, PKCS#7 or PKCS#12), and Node reads only PEM'],
  [/^-----BEGIN TRUSTED CERTIFICATE-----/m, 'Node skips a TRUSTED CERTIFICATE. Give a plain CERTIFICATE'],
  [/^-----BEGIN PKCS7-----/m, 'it is PKCS#7, and Node reads only blocks labelled CERTIFICATE'],
  [/-----BEGIN CERTIFICATE-----/, 'Node sees "-----BEGIN CERTIFICATE-----" only on a line of its own, not indented'],
];

/** The file may have changed since Node read it, or the variable have been set too late, as by dotenv. */
function thoseNodeHas(pems: readonly string[]): readonly string[] {
  const witnesses = pems.filter((pem) => !compiledInRoots().has(pem) && isSelfIssued(pem));
  const unknown = witnesses.filter(isUnknownToNode);
  return unknown.length > 0 && unknown.length === witnesses.length ? [] : pems.filter((pem) => !unknown.includes(pem));
}

function isSelfIssued(pem: string): boolean {
  const certificate = new X509Certificate(pem);
  return certificate.checkIssued(certificate);
}

function isUnknownToNode(root: string): boolean {
  try {
    return issuerInNodeStore(root) === undefined;
  } catch {
    // Node has roots whose keys it would not take for its own certificate. Then the file's word stands.
    return false;
  }
}

function whyNoRoot(contents: Contents): { readonly why: string; readonly isToldByNode: boolean } {
  if (contents === SEALED)
    return { why: 'Node found none in it, and this process may not read it', isToldByNode: false };
  if (contents === 'EISDIR') return { why: 'it is a folder, and Node reads only one file', isToldByNode: false };
  if (typeof contents === 'string') return { why: `it cannot be read (${contents})`, isToldByNode: true };
  const { pems, isDamaged } = readAsNode(contents);
  if (pems.length > 0) {
    return { why: 'Node reads the variable and the file only as it starts. Set both before that', isToldByNode: false };
  }
  if (isDamaged) {
    const why = 'Node stops at a block that is damaged, or has a comment or a blank line in it';
    return { why, isToldByNode: isDamageNamed(contents) };
  }
  const text = contents.toString('latin1');
  const why = MISTAKES.find(([sign]) => sign.test(text))?.[1] ?? 'it has no "-----BEGIN CERTIFICATE-----"';
  return { why, isToldByNode: false };
}

function rootsIn(contents: Contents | undefined): readonly string[] {
  if (contents === undefined) return normalize(tls.getCACertificates?.('extra') ?? []);
  if (typeof contents === 'string') return [];
  const { pems } = readAsNode(contents);
  return isNode() ? thoseNodeHas(pems) : pems;
}

/** One that the program has set was likely meant for `install`. Under a preload, it is likely meant for a child. */
function latePath(): string | undefined {
  return (state().deferred === undefined && environment('NODE_EXTRA_CA_CERTS')) || undefined;
}

export function readExtraFile(): ExtraFile {
  const { extraPath = latePath(), extraContents } = start();
  const pems = rootsIn(extraContents);
  const isSealed = extraContents === SEALED;
  if (pems.length > 0 || extraPath === undefined || isSealed) return { pems, isSealed };
  const { why, isToldByNode } = whyNoRoot(extraContents ?? readContents(extraPath));
  const message = `NODE_EXTRA_CA_CERTS names ${JSON.stringify(extraPath)}, which gives no root: ${why}.`;
  return { pems, isSealed, fileProblem: { message, isToldByNode } };
}
