import { roots as bundle } from '@x/fallback';
import { blocked } from '@x/onecrl';
import { hasShared } from '@x/test-pki';
import { loadCorpus, optionsFor } from '@x/test-pki/corpus';
import { parseCertificate, TrustStore, verify } from '@x/verify';
import { outcome } from '../outcome.js';

const run = (testcase, options) =>
  verify(testcase.peer_certificate, {
    ...optionsFor(testcase),
    roots: new TrustStore(testcase.trusted_certs),
    ...options,
  });
const isValid = ({ expected_result }) => expected_result === 'SUCCESS';
const wrong = (cases, options) =>
  cases
    .filter((testcase) => (outcome(() => run(testcase, options)) === 'ok') !== isValid(testcase))
    .map(({ id }) => id);

(hasShared('corpus', 'conformance') ? describe : describe.skip)('conformance', () => {
  test('PKITS: all 249, with the right policy sets', () => {
    const cases = loadCorpus('pkits');
    expect(cases).toHaveLength(249);
    expect(wrong(cases)).toEqual([]);
    for (const testcase of cases.filter((each) => isValid(each) && each.user_constrained_policy_set)) {
      const { id, user_constrained_policy_set: expected } = testcase;
      expect([id, run(testcase).policies.toSorted()]).toEqual([id, expected.toSorted()]);
    }
  });

  test('BetterTLS: all 888', () => {
    const cases = loadCorpus('bettertls-sample');
    expect(cases).toHaveLength(888);
    expect(wrong(cases)).toEqual([]);
  });

  test('x509-limbo: all but the common-name cases, and two that take the Public Suffix List', () => {
    const cases = loadCorpus('limbo').filter(({ id }) => !id.startsWith('webpki::cn::'));
    expect(cases).toHaveLength(185);
    const needsList = expect.stringMatching(/public-suffix/);
    expect(wrong(cases)).toEqual([needsList, needsList]);
  });

  test.each(['web', 'rfc5280'])('x509-limbo: without strict, %s refuses no valid chain', (profile) => {
    expect(wrong(loadCorpus('limbo').filter(isValid), { strict: false, profile })).toEqual([]);
  });

  // The bot may remove a root of these chains, or block an intermediate. They must then fail, and that must not stop the release.
  test.each([false, true])(
    'the real chains verify against the real bundle while it has their roots (strict: %p)',
    (strict) => {
      const chains = loadCorpus('limbo').filter(({ id }) => id.startsWith('online::'));
      expect(chains).toHaveLength(14);
      const unconstrained = new Set(
        bundle().flatMap(({ sha256, constraints }) => (constraints.length === 0 ? [sha256] : [])),
      );
      const serials = new Set(
        blocked().map(({ serialNumber = '' }) => Buffer.from(serialNumber, 'base64').toString('hex')),
      );
      const current = chains.filter(
        ({ trusted_certs, untrusted_intermediates }) =>
          unconstrained.has(parseCertificate(trusted_certs[0]).sha256) &&
          untrusted_intermediates.every((pem) => !serials.has(parseCertificate(pem).serialNumber)),
      );
      expect(current.length).toBeGreaterThan(0);
      expect(wrong(current, { strict, roots: undefined })).toEqual([]);
    },
  );
});
