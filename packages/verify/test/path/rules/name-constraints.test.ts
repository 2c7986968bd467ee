import { createIntermediate, createLeaf, createRoot, der, ext, generalName } from '@x/test-pki';
import { errorOf, hex, verdict, verifyChain } from '../../outcome.js';

const REFUSED = 'ERR_NAME_CONSTRAINT';
const constrained = (subtrees, options) => ({ extensions: [ext.nameConstraints(subtrees)], ...options });
const otherName = (oid) =>
  der.explicit(0, der.oid(oid), der.explicit(0, der.element(0x0c, Buffer.from('a@b.example'))));

function judge(subtrees, leafOptions) {
  const root = createRoot(constrained(subtrees));
  return verdict([createLeaf(root, leafOptions), root]);
}

/** Inside passes a permitted subtree and fails an excluded one; outside the reverse; what is unclear fails both. */
function placeOf(name, base) {
  const leaf = { names: [name], subject: {} };
  const verdicts = [judge({ permitted: [base] }, leaf), judge({ excluded: [base] }, leaf)].join();
  return (
    { [`ok,${REFUSED}`]: 'inside', [`${REFUSED},ok`]: 'outside', [`${REFUSED},${REFUSED}`]: 'unclear' }[verdicts] ??
    verdicts
  );
}

test.each([
  ['example.com', 'example.com', 'inside'],
  ['A.b.EXAMPLE.com', 'example.COM', 'inside'],
  ['*.example.com', 'example.com', 'inside'],
  ['a.example.com', '.example.com', 'inside'],
  ['anything.example', '', 'inside'],
  ['example.com', '.example.com', 'outside'],
  ['badexample.com', 'example.com', 'outside'],
  ['example.com.evil.example', 'example.com', 'outside'],
  ['*.example.com', 'a.b.example.com', 'outside'],
  ['a.example.com', 'b.example.com', 'outside'],
  ['*.example.com', 'secret.example.com', 'unclear'],
  ['example.com.', 'example.com', 'unclear'],
  ['evil.example\0.example.com', 'example.com', 'unclear'],
  ['a*.example.com', 'ab.example.com', 'unclear'],
  ['.example.com', 'example.com', 'unclear'],
  ['a.example.com', '*.example.com', 'unclear'],
  ['example.com', 'example.com.', 'unclear'],
  ['10.1.2.3', '10.0.0.0/8', 'inside'],
  ['10.1.2.3', '10.9.9.9/8', 'inside'],
  ['10.1.2.3', '0.0.0.0/0', 'inside'],
  ['10.127.0.0', '10.0.0.0/9', 'inside'],
  ['10.128.0.0', '10.0.0.0/9', 'outside'],
  ['2001:db8::1', '2001:db8::/32', 'inside'],
  ['::1', '0.0.0.0/0', 'outside'],
  ['10.0.0.1', '::/0', 'outside'],
  ['::ffff:a00:1', '10.0.0.0/8', 'unclear'],
  ['::ffff:a00:1', '::ffff:0:0/96', 'inside'],
  ['10.0.0.0/8', '10.0.0.0/8', 'unclear'],
  ['10.0.0.1', '10.0.0.1', 'unclear'],
  ['10.0.0.1', hex('87 00'), 'unclear'],
  ['10.0.0.1', hex('87 08 0a000001 ff00ff00'), 'unclear'],
  ['10.0.0.1', hex('87 09 0a000001 ff00000000'), 'unclear'],
])('%j under %j is %s', (name, base, expected) => expect(placeOf(name, base)).toBe(expected));

test.each([
  ['a@EXAMPLE.com', 'example.com', 'inside'],
  ['a@b.example.com', '.example.com', 'inside'],
  ['"a"@example.com', 'a@EXAMPLE.com', 'inside'],
  ['a@b.example.com', 'example.com', 'outside'],
  ['a@example.com', '.example.com', 'outside'],
  ['A@example.com', 'a@example.com', 'outside'],
  ['"a@example.com"@evil.example', 'example.com', 'outside'],
  ['a@evil.example@example.com', 'example.com', 'unclear'],
  ['a@example.com.', 'example.com', 'unclear'],
  ['a@example.com', 'a@@example.com', 'unclear'],
])('the address %j under %j is %s', (email, base, expected) =>
  expect(placeOf({ email }, { email: base })).toBe(expected),
);

test.each([
  ['https://user@EXAMPLE.com:8443/path', 'example.com', 'inside'],
  ['spiffe://a.example.com', '.example.com', 'inside'],
  ['https://a.example.com/', 'example.com', 'outside'],
  ['https://example.com@evil.example/', 'example.com', 'outside'],
  ['https://evil.example/@example.com', 'example.com', 'outside'],
  ['https://evil.example\\@example.com/', 'example.com', 'unclear'],
  ['https://example.com./', 'example.com', 'unclear'],
  ['https://%65xample.com/', 'example.com', 'unclear'],
  ['https://10.0.0.1/', 'example.com', 'unclear'],
  ['urn:example.com', 'example.com', 'unclear'],
])('the URI %j under %j is %s', (uri, base, expected) => expect(placeOf({ uri }, { uri: base })).toBe(expected));

test.each([
  [{ C: 'fr', O: ' ACME ', CN: 'a' }, 'inside'],
  [{ C: 'FR' }, 'outside'],
  [{ C: 'FR', O: 'Acme Two' }, 'outside'],
  [{ O: 'Acme', C: 'FR' }, 'outside'],
  [{ C: 'FR/2.5.4.10=acme' }, 'outside'],
])('the directory name %j is %s', (directory, expected) => {
  expect(placeOf({ directory }, { directory: { C: 'FR', O: 'Acme' } })).toBe(expected);
});

test('a form that cannot be compared is refused only where it is constrained', () => {
  expect(placeOf(otherName('1.2.3'), otherName('1.2.3'))).toBe('unclear');
  expect(judge({ excluded: [otherName('1.2.3')] }, {})).toBe('ok');
  expect(judge({ permitted: [otherName('1.2.3')] }, { names: [otherName('1.2.4')] })).toBe('ok');
  expect(judge({ permitted: ['example.com'] }, { names: [otherName('1.2.3'), '10.0.0.1'] })).toBe('ok');
  expect(placeOf(otherName('1.3.6.1.5.5.7.8.9'), { email: 'b.example' })).toBe('unclear');
  expect(
    judge({ permitted: [{ email: 'c.example' }] }, { names: [otherName('1.2.3'), { dns: '1.3.6.1.5.5.7.8.9' }] }),
  ).toBe('ok');
});

test.each([
  ['STRASSE', 'Straße', 'inside'],
  ['a\u0301\u0316', 'a\u0316\u0301', 'inside'],
  ['Fıat', 'Fiat', 'outside'],
  // Too many marks to be worth putting in order.
  [`a${'\u0301\u0316'.repeat(16)}`, `a${'\u0316\u0301'.repeat(16)}`, 'outside'],
])('the common name %j under %j is %s', (name, base, expected) => {
  expect(placeOf({ directory: name }, { directory: base })).toBe(expected);
});

test.each([
  ['a minimum of zero changes nothing', '80 01 00', 'ok'],
  ['any other minimum refuses the path', '80 01 01', REFUSED],
  ['so does a maximum', '81 01 00', REFUSED],
])('%s', (_, distance, expected) => {
  expect(judge({ permitted: [Buffer.concat([generalName('localhost'), hex(distance)])] }, {})).toBe(expected);
});

test("a leaf's own constraints bind nothing, even if they are malformed", () => {
  expect(judge({ permitted: ['localhost'] }, constrained({ permitted: ['*'] }))).toBe('ok');
});

test('the subject and its email address are names too', () => {
  expect(judge({ excluded: [{ directory: 'Boss' }] }, { subject: 'Boss' })).toBe(REFUSED);
  expect(judge({ permitted: [{ email: 'example.com' }] }, { subject: { E: 'a@evil.example' } })).toBe(REFUSED);
});

test('every name must be in one permitted subtree, and in no excluded one', () => {
  const subtrees = { permitted: ['a.example', 'b.example'], excluded: ['x.b.example', 'y.b.example'] };
  expect(judge(subtrees, { names: ['a.example', 'b.example'] })).toBe('ok');
  expect(judge(subtrees, { names: ['a.example', 'c.example'] })).toBe(REFUSED);
  expect(judge(subtrees, { names: ['a.example', 'y.b.example'] })).toBe(REFUSED);
});

describe('down a path', () => {
  const root = createRoot(constrained({ permitted: ['a.example'] }, { subject: 'Root', names: ['own.example'] }));

  test('a CA cannot widen what it was given, and the error says whose limit it is', () => {
    const ca = createIntermediate(root, constrained({ permitted: ['b.example'] }));
    const { message } = errorOf(() => verifyChain([createLeaf(ca, { names: ['b.example'] }), ca, root]));
    expect(message).toMatch('has the name "b.example", which is not permitted by "Root"');
  });

  test('intermediates are bound, unless they are self-issued; a self-issued leaf is bound', () => {
    const via = (subject) => {
      const ca = createIntermediate(root, { subject, names: ['b.example'] });
      return verdict([createLeaf(ca, { names: ['a.example'] }), ca, root]);
    };
    expect([via('CA'), via('Root')]).toEqual([REFUSED, 'ok']);
    expect(verdict([createLeaf(root, { subject: 'Root', names: ['b.example'] }), root])).toBe(REFUSED);
  });
});
