import { createLeaf, createRoot } from '@x/test-pki';
import { errorOf, verdict, verifyChain } from '../../outcome.js';

const root = createRoot();
const against = (name, options) => verdict([createLeaf(root, { names: ['other.invalid', name] }), root], options);

test.each([
  ['EXAMPLE.com', 'example.COM'],
  ['example.com', 'example.com.'],
  ['*.example.com', 'a.example.com'],
  ['a_b.example', 'a_b.example'],
  ['xn--bcher-kva.example', 'BÜCHER。example'],
  ['xn--fa-hia.example', 'faß.example'],
  ['*.xn--bcher-kva.example', 'é.bücher.example'],
  ['192.0.2.1', '192.0.2.1'],
  ['2001:db8::1', '2001:0DB8:0:0:0:0:0:1'],
  ['::1', '[::1]'],
  ['::ffff:c000:201', '::ffff:192.0.2.1'],
])('%j matches the host %j', (name, host) => expect(against(name, { host })).toBe('ok'));

test.each([
  ['example.com', 'a.example.com'],
  ['example.com', 'example.com..'],
  ['example.com', 'example.com:443'],
  ['example.com', 'example.com/é'],
  ['example.com', '%65xample.com'],
  ['example.com.', 'example.com'],
  ['example.com\0.evil.example', 'example.com'],
  ['', ''],
  ['*.example.com', 'example.com'],
  ['*.example.com', '.example.com'],
  ['*.example.com', 'a.b.example.com'],
  ['*.example.com', '*.example.com'],
  ['a*.example.com', 'ab.example.com'],
  ['a.*.com', 'a.example.com'],
  ['*.com', 'example.com'],
  ['*', 'localhost'],
  [{ dns: '192.0.2.1' }, '192.0.2.1'],
  [{ dns: 'c0000201' }, '192.0.2.1'],
  [{ dns: '*.0.2.1' }, '192.0.2.1'],
  [{ dns: '0x7f000001' }, '0x7f000001'],
  [{ uri: 'example.com' }, 'example.com'],
  ['192.0.2.1', '192.0.2.01'],
  ['192.0.2.1', '::ffff:192.0.2.1'],
  ['192.0.2.0/24', '0xc0000200ffffff00'],
  ['::1', '::1]/['],
  ['::1', ':::1'],
])('%j does not match the host %j', (name, host) => expect(against(name, { host })).toBe('ERR_HOST_MISMATCH'));

test('the error lists the hosts that would match', () => {
  const leaf = createLeaf(root, { names: ['a.example', { email: 'a@b.example' }, '10.0.0.1'] });
  expect(errorOf(() => verifyChain([leaf, root], { host: 'b.example' })).message).toMatch('"a.example", "10.0.0.1".');
});

test('the common name never counts, and the error says so', () => {
  const leaf = createLeaf(root, { subject: 'example.com', names: [] });
  expect(errorOf(() => verifyChain([leaf, root], { host: 'example.com' })).message).toMatch(
    'the subject does not count',
  );
});

test.each([
  ['Ann@EXAMPLE.com', 'Ann@example.COM', 'ok'],
  ['ann@xn--bcher-kva.example', 'ann@bücher.example', 'ok'],
  ['Ann@example.com', 'ann@example.com', 'ERR_EMAIL_MISMATCH'],
  ['ann@example.com', 'ann@example.org', 'ERR_EMAIL_MISMATCH'],
  ['*@example.com', 'ann@example.com', 'ERR_EMAIL_MISMATCH'],
  ['', '', 'ERR_EMAIL_MISMATCH'],
])('%j for the address %j: %s', (name, email, expected) => expect(against({ email: name }, { email })).toBe(expected));

test('an address under another form of name does not count', () => {
  expect(against({ uri: 'ann@example.com' }, { email: 'ann@example.com' })).toBe('ERR_EMAIL_MISMATCH');
});
