import type { KeyUsage } from '../../x509/extensions.js';
import { type Fields, isCA } from '../../x509/fields.js';
import type { Context, Path } from '../context.js';
import { failure } from '../failure.js';
import type { Purpose } from '../options.js';

export const ANY_PURPOSE = '2.5.29.37.0';

/** RFC 5280 §4.2.1.12: each purpose, and the key usages of which it needs one. */
const PURPOSES: Record<Exclude<Purpose, 'any'>, { oid: string; usages: readonly KeyUsage[] }> = {
  serverAuth: { oid: '1.3.6.1.5.5.7.3.1', usages: ['digitalSignature', 'keyEncipherment', 'keyAgreement'] },
  clientAuth: { oid: '1.3.6.1.5.5.7.3.2', usages: ['digitalSignature', 'keyAgreement'] },
  codeSigning: { oid: '1.3.6.1.5.5.7.3.3', usages: ['digitalSignature'] },
  emailProtection: {
    oid: '1.3.6.1.5.5.7.3.4',
    usages: ['digitalSignature', 'nonRepudiation', 'keyEncipherment', 'keyAgreement'],
  },
};

/** A CA's extended key usage limits everything below it, as in every browser. */
export function checkPurpose({ chain, leaf }: Path, { settings: { purpose }, budget }: Context): void {
  if (purpose === 'any') return;
  const { oid, usages } = PURPOSES[purpose];
  for (const certificate of chain) {
    const allowed = certificate.known.extendedKeyUsage;
    budget.spend('comparisons', allowed?.length ?? 0);
    if (allowed !== undefined && !allowed.includes(oid) && !allowed.includes(ANY_PURPOSE)) {
      const cure = 'Use a certificate issued for that, or ask for another purpose.';
      throw failure('ERR_WRONG_PURPOSE', certificate, `does not have ${purpose} in its extendedKeyUsage. ${cure}`);
    }
  }
  if (!keyServes(leaf, usages)) {
    throw failure('ERR_KEY_USAGE', leaf, `cannot be used for ${purpose}: its keyUsage needs ${usages.join(' or ')}.`);
  }
}

/** A CA that stands as the leaf could issue itself any key usage, so its own says nothing. */
function keyServes(leaf: Fields, usages: readonly KeyUsage[]): boolean {
  const { keyUsage } = leaf.known;
  if (keyUsage === undefined || (isCA(leaf) && keyUsage.includes('keyCertSign'))) return true;
  return usages.some((usage) => keyUsage.includes(usage));
}
