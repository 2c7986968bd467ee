// What programs/late-loads.mjs is given, and what it must find.
import { writeCertdata } from '@x/test-pki/certdata';
import { createPKCS7 } from '@x/test-pki/pkcs7';
import { roots } from './app.js';

export const INPUTS = {
  P7B: createPKCS7([roots.plain], 'ber').toString('base64'),
  CERTDATA: writeCertdata([{ root: roots.plain, label: 'Plain' }]),
};

export const VERDICTS = {
  plain: 'hello',
  early: 'hello',
  late: 'ERR_DISTRUSTED_AFTER',
  stranger: 'ERR_UNKNOWN_ISSUER',
};

export const findings = (verdicts = VERDICTS) => ({
  agent: verdicts,
  dispatcher: verdicts,
  fetch: verdicts,
  selfSigned: 'self.example',
  p7b: [roots.plain.sha256],
  certdata: ['Plain'],
  hasBlocks: true,
});
