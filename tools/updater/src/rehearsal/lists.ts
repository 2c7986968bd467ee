import { createLeaf, createRoot, daysFromNow, type Issued } from '@x/test-pki';
import { type CertdataEntry, writeCertdata } from '@x/test-pki/certdata';

/** A server's certificate, and whether an app should accept it before and after the update. */
export interface Site {
  readonly rootLabel: string;
  readonly leaf: Issued;
  readonly accepted: { readonly before: boolean; readonly after: boolean };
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
  const site = ({ label, root }: ReturnType<typeof entry>, before: boolean, after: boolean): Site => ({
    rootLabel: label,
    leaf: createLeaf(root),
    accepted: { before, after },
  });

  const others = Array.from({ length: STEADY_ROOTS }, (_, index) => entry(`Other Root ${index + 1}`));
  const [steady, retired, fading, fresh] = [
    entry('Steady Root'),
    entry('Retired Root'),
    entry('Fading Root'),
    entry('Fresh Root'),
  ];
  const distrustAfter = daysFromNow(-30).toISOString();
  return {
    older: writeCertdata([...others, steady, retired, fading]),
    newer: writeCertdata([...others, steady, { ...fading, distrustAfter }, fresh]),
    sites: [site(steady, true, true), site(retired, true, false), site(fading, true, false), site(fresh, false, true)],
  };
}
