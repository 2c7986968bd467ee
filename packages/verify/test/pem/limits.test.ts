import { createRoot, der } from '@x/test-pki';
import { decodeBinary, decodeBundle } from '@x/verify/pem';
import { errorOf, outcome } from '../outcome.js';

const root = createRoot();

test('decodeBinary keeps to maxBytes', () => {
  const within = (maxBytes) => outcome(() => decodeBinary(root.der, { maxBytes }));
  expect([within(root.der.length), within(root.der.length - 1)]).toEqual(['ok', 'ERR_PEM_TOO_LARGE']);
});

test('a list of purposes has at most 4 KB', () => {
  const allowing = (count) => {
    const settings = der.sequence(der.sequenceOf(Array(count).fill(der.oid('1.3.6.1.5.5.7.3.1'))));
    return der.toPEM('TRUSTED CERTIFICATE', Buffer.concat([root.der, settings]));
  };
  expect(decodeBundle(allowing(400))).toHaveLength(1);
  expect(errorOf(() => decodeBundle(allowing(500))).message).toContain('too long a list of purposes');
});

test('tiny certificates are counted, since each costs more than its bytes', () => {
  const { code, message } = errorOf(() =>
    decodeBundle(der.toPEM('CERTIFICATE', der.sequence(der.NULL)).repeat(70_000)),
  );
  expect([code, message]).toEqual(['ERR_PEM_TOO_LARGE', expect.stringContaining('65536 blocks')]);
});
