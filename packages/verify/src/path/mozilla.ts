// Mozilla's roots. To parse them all would take longer than starting Node, so each waits until a chain names it.
import { roots } from '@x/fallback';
import { locateIdentity } from '../revocation/identity.js';
import { readFields } from '../x509/fields.js';
import type { Anchor, Anchors } from './anchors.js';
import { groupBy } from './group.js';
import { copyConstraints, type Root } from './root.js';

interface Entry {
  readonly root: Root;
  readonly der: Buffer;
  readonly subject: Buffer;
  anchor?: Anchor;
}

/** A name finds a root only if it is the same byte for byte, as in Firefox and the Baseline Requirements (§7.1.4.1). */
export function mozillaAnchors(): Anchors {
  const entries = roots().map(entryOf);
  const byDigest = groupBy(entries, ({ subject }) => digestOf(subject));
  return {
    withSubject: ({ der }) =>
      byDigest
        .get(digestOf(der))
        ?.filter(({ subject }) => subject.equals(der))
        .map(anchorOf) ?? [],
    all: () => entries.map(anchorOf),
  };
}

function anchorOf(entry: Entry): Anchor {
  entry.anchor ??= { certificate: readFields(entry.der), constraints: copyConstraints(entry.root.constraints) };
  return entry.anchor;
}

function entryOf(root: Root): Entry {
  const { pem } = root;
  const der = Buffer.from(pem.slice(pem.indexOf('\n'), pem.lastIndexOf('-----END')), 'base64');
  const { header, end } = locateIdentity(der).subject;
  return { root, der, subject: der.subarray(header, end) };
}

/** Its length and last byte rule out nearly every root, at less cost than making a string of a name. */
function digestOf(name: Buffer): number {
  return name.length * 256 + (name[name.length - 1] ?? 0);
}
