// Opening PKCS#12 files, beside node-forge. Each side ends with its own objects for the keys and certificates.
import { existsSync, readFileSync } from 'node:fs';
import { roots } from '@x/fallback';
import { decodePKCS12, encodePKCS12, encodeTrustStore } from '@x/keystore';
import { createIntermediate, createLeaf, createRoot, sharedPath } from '@x/test-pki';
import forge from 'node-forge';
import { compare, type Row, race, type Suite } from '../measure.js';

interface Sample {
  readonly name: string;
  readonly bytes: Buffer;
  readonly password: string;
}

function publicSamples(): Sample[] {
  const index = sharedPath('pkcs12', 'expected.json');
  if (!existsSync(index)) {
    console.error('../shared/pkcs12 is missing, so only our own files are measured.');
    return [];
  }
  const files: Record<string, { password: string; error?: string }> = JSON.parse(readFileSync(index, 'utf8'));
  return Object.entries(files)
    .filter(([, { error }]) => error === undefined)
    .map(([name, { password }]) => ({ name, password, bytes: readFileSync(sharedPath('pkcs12', name)) }));
}

async function ownSamples(): Promise<Sample[]> {
  const password = 'changeit';
  const key = 'rsa-2048';
  const root = createRoot({ key });
  const intermediate = createIntermediate(root, { key });
  const leaf = createLeaf(intermediate, { key });
  const chain = { keys: [leaf.privateKey], certificates: [leaf.pem, intermediate.pem, root.pem] };
  const files = {
    'a chain, our defaults': await encodePKCS12(chain, password),
    'a chain, 3DES, 2,048 iterations': await encodePKCS12(chain, password, { legacy: true, iterations: 2048 }),
    'a chain, AES, one iteration': await encodePKCS12(chain, password, { iterations: 1 }),
    "Mozilla's roots, our defaults": await encodeTrustStore(roots(), password),
    "Mozilla's roots, 2,048 iterations": await encodeTrustStore(roots(), password, { iterations: 2048 }),
  };
  return Object.entries(files).map(([name, bytes]) => ({ name, bytes, password }));
}

function openWithForge({ bytes, password }: Sample): void {
  forge.pkcs12.pkcs12FromAsn1(forge.asn1.fromDer(bytes.toString('binary')), password);
}

export const run: Suite = async () => {
  const rows: Row[] = [];
  for (const sample of [...publicSamples(), ...(await ownSamples())]) {
    const start = performance.now();
    try {
      openWithForge(sample);
    } catch {
      console.error(`node-forge cannot open ${sample.name}.`);
      continue;
    }
    const rounds = performance.now() - start > 300 ? 5 : 41;
    const times = await race(rounds, {
      ours: () => decodePKCS12(sample.bytes, sample.password),
      forge: () => openWithForge(sample),
    });
    rows.push(compare(`decode ${sample.name} / node-forge`, times.ours, times.forge, { atMost: 1 }));
  }
  return rows;
};
