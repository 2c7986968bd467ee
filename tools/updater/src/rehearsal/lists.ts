import { createIntermediate, createLeaf, createRoot, daysFromNow, type Issued } from '@x/test-pki';
import { type CertdataEntry, writeCertdata } from '@x/test-pki/certdata';
import { writeOneCRL } from '@x/test-pki/onecrl';

/** Before the update, after it, and once the last day of a dated root has passed. */
export type Moment = 'before' | 'after' | 'later';

/** A server's certificate, and when an app should accept it. */
export interface Site {
  readonly rootLabel: string;
  readonly leaf: Issued;
  readonly accepted: readonly Moment[];
}

/** Two versions of certdata.txt. Only lists of our own making have sites, since only then do we hold the keys. */
export interface Lists {
  readonly older: string | Uint8Array;
  readonly newer: string | Uint8Array;
  readonly sites: readonly Site[];
}

const STEADY_ROOTS = 10;

export function makeLists(): Lists {
  const entry = (label: string) => ({ label, root: createRoot({ subject: label }) }) satisfies CertdataEntry;
  const site = ({ label, root }: ReturnType<typeof entry>, ...accepted: Moment[]): Site => ({
    rootLabel: label,
    leaf: createLeaf(root, { notBefore: daysFromNow(-20) }),
    accepted,
  });

  const others = Array.from({ length: STEADY_ROOTS }, (_, index) => entry(`Other Root ${index + 1}`));
  const [steady, retired, fading, fresh] = [
    entry('Steady Root'),
    entry('Retired Root'),
    entry('Fading Root'),
    entry('Fresh Root'),
  ];
  const distrustAfter = daysFromNow(-10).toISOString();
  return {
    older: writeCertdata([...others, steady, retired, fading]),
    newer: writeCertdata([...others, steady, { ...fading, distrustAfter }, fresh]),
    sites: [
      site(steady, 'before', 'after', 'later'),
      site(retired, 'before'),
      site(fading, 'before', 'after'),
      site(fresh, 'after', 'later'),
    ],
  };
}

/** OneCRL at first, with one block more, and with the first one dropped. */
export function makeDumps(): { readonly first: string; readonly longer: string; readonly cleaned: string } {
  const root = createRoot({ subject: 'Careless Root' });
  const [old, lost] = [createIntermediate(root), createIntermediate(root)];
  return {
    first: writeOneCRL([old], daysFromNow(-3)),
    longer: writeOneCRL([old, lost], daysFromNow(-2)),
    cleaned: writeOneCRL([lost], daysFromNow(-1)),
  };
}
