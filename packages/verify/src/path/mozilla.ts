// Mozilla's roots. To parse them all would take longer than starting Node, so each waits until a chain names it.
import { roots } from '@x/fallback';
import { DerReader } from '../der/reader.js';
import { constructed } from '../der/tags.js';
import { readFields } from '../x509/fields.js';
import type { Anchor, Anchors } from './anchors.js';
import { groupBy } from './group.js';
import { copyConstraints, type Root } from './root.js';

interface Entry {
  readonly root: Root;
  readonly der: Buffer;
  anchor?: Anchor;
}

/** A name finds a root only if it is the same byte for byte, as in Firefox and the Baseline Requirements (§7.1.4.1). */
export function mozillaAnchors(): Anchors {
  const entries = roots().map((root): Entry => ({ root, der: derOf(root) }));
  const bySubject = groupBy(entries, ({ der }) => subjectOf(der));
  return {
    withSubject: (name) => bySubject.get(name.der.toString('latin1'))?.map(anchorOf) ?? [],
    all: () => entries.map(anchorOf),
  };
}

function anchorOf(entry: Entry): Anchor {
  entry.anchor ??= { certificate: readFields(entry.der), constraints: copyConstraints(entry.root.constraints) };
  return entry.anchor;
}

function derOf({ pem }: Root): Buffer {
  return Buffer.from(pem.slice(pem.indexOf('\n'), pem.lastIndexOf('-----END')), 'base64');
}

/** The subject follows the version, serial number, algorithm, issuer and validity. */
function subjectOf(der: Buffer): string {
  const fields = DerReader.of(der).read();
  fields.optional(constructed(0));
  for (let skipped = 0; skipped < 4; skipped++) fields.read();
  return fields.read().encoded().toString('latin1');
}
