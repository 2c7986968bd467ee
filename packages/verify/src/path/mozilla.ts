import { roots } from '@x/fallback';
import { readFields } from '../x509/fields.js';
import { type Anchors, indexAnchors } from './anchors.js';
import { copyConstraints } from './root.js';

export function mozillaAnchors(): Anchors {
  return indexAnchors(
    roots().map(({ pem, constraints }) => ({
      certificate: readFields(Buffer.from(pem.replace(/-----[A-Z ]+-----/g, ''), 'base64')),
      constraints: copyConstraints(constraints),
    })),
  );
}
