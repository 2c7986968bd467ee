// Roots that need no parsing, which for a system's bundle would take as long as a few dozen handshakes.
import tls from 'node:tls';
import { findPEMs, layOut } from '../pem.js';
import { mozilla } from './mozilla.js';

let compiledIn: ReadonlySet<string> | undefined;

/** Each certificate by itself, in our layout. */
export function normalize(texts: readonly string[]): string[] {
  return texts.flatMap((text) => (mozilla().has(text) ? text : findPEMs(text)));
}

export function compiledInRoots(): ReadonlySet<string> {
  compiledIn ??= new Set(tls.rootCertificates.map((pem) => layOut(pem.replace(/-----[A-Z ]+-----|\s/g, ''))));
  return compiledIn;
}

export function isKnown(pem: string): boolean {
  return mozilla().has(pem) || compiledInRoots().has(pem);
}
