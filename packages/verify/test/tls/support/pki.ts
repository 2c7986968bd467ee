import { createIntermediate, createLeaf, createRoot, type Issued } from '@x/test-pki';
import { type Root, TrustStore } from '@x/verify';

export const root = createRoot({ subject: 'Example Root' });
export const intermediate = createIntermediate(root, { subject: 'Example CA' });
export const leaf = createLeaf(intermediate, { subject: 'localhost' });
export const roots = new TrustStore([root.pem]);

export const VERSIONS = ['TLSv1.2', 'TLSv1.3'] as const;

export function asRoot({ sha256, pem }: Issued, ...constraints: Root['constraints']): Root {
  return { label: 'Example Root', sha256, pem, constraints };
}

export function distrustAfter(date: Date): Root['constraints'][number] {
  return { kind: 'distrust-after', date: date.toISOString().replace('.000', '') };
}

export const fingerprints = (certificates: readonly { sha256: string }[] = []) =>
  certificates.map((each) => each.sha256);
