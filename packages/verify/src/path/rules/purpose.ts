import { allows, rejects, type Trust } from '../../pem/trust.js';
import type { KeyUsage } from '../../x509/extensions.js';
import { type Fields, isCA } from '../../x509/fields.js';
import { findAnchor } from '../anchors.js';
import type { Context, Path } from '../context.js';
import { failure } from '../failure.js';
import type { Purpose, Settings } from '../options.js';
import { contentsOf } from '../trust-store.js';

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
export function checkPurpose(path: Path, { settings, budget }: Context): void {
  checkTrustSettings(path, settings);
  const { chain, leaf } = path;
  const { purpose } = settings;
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

/** As in OpenSSL, the anchor must be allowed for the purpose, and the store must reject no certificate below it. */
function checkTrustSettings({ chain, anchor }: Path, { purpose, roots }: Settings): void {
  const { anchors } = contentsOf(roots);
  const cure = 'It came to the store as a TRUSTED CERTIFICATE, with settings that say so.';
  for (const certificate of anchors.hasRejections ? chain : []) {
    if (isRejected(findAnchor(anchors, certificate)?.certificate.trust, purpose)) {
      throw failure(
        'ERR_WRONG_PURPOSE',
        certificate,
        `is rejected for ${purpose === 'any' ? 'some purposes' : purpose}. ${cure}`,
      );
    }
  }
  const { trust } = anchor.certificate;
  if (purpose === 'any' ? trust?.allowed?.length === 0 : !allows(trust, PURPOSES[purpose].oid)) {
    throw failure(
      'ERR_WRONG_PURPOSE',
      anchor.certificate,
      `is not trusted for ${purpose === 'any' ? 'any purpose' : purpose}. ${cure}`,
    );
  }
}

/** Who asks for any purpose may mean the one that is rejected. */
function isRejected(trust: Trust | undefined, purpose: Purpose): boolean {
  return purpose === 'any' ? Boolean(trust?.rejected.length) : rejects(trust, PURPOSES[purpose].oid);
}

/** A CA that stands as the leaf could issue itself any key usage, so its own says nothing. */
function keyServes(leaf: Fields, usages: readonly KeyUsage[]): boolean {
  const { keyUsage } = leaf.known;
  if (keyUsage === undefined || (isCA(leaf) && keyUsage.includes('keyCertSign'))) return true;
  return usages.some((usage) => keyUsage.includes(usage));
}
