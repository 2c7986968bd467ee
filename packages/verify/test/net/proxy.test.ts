import { afterEach, expect, jest, test } from '@jest/globals';
import { proxyFor, readProxy } from '../../src/net/proxy.js';

afterEach(() => void jest.restoreAllMocks());

function chosen(env, host = 'shop.example', protocol = 'https:') {
  jest.replaceProperty(process, 'env', env);
  return proxyFor(readProxy('env'), { protocol, host, port: 443 })?.host;
}

test("takes the variable of the destination's scheme, lower case first, with or without http://", () => {
  const env = { HTTPS_PROXY: 'http://secure:1', HTTP_PROXY: ' plain:2 ' };
  expect([chosen(env), chosen(env, 'shop.example', 'http:')]).toEqual(['secure:1', 'plain:2']);
  expect(chosen({ ...env, https_proxy: 'lower:3' })).toBe('lower:3');
  expect(chosen({ HTTP_PROXY: 'plain:2', HTTPS_PROXY: '' })).toBeUndefined();
});

test.each([
  ['*', 'shop.example', true],
  ['other.example, SHOP.example', 'shop.example', true],
  ['example', 'Shop.Example.', true],
  ['.example other', 'shop.example', true],
  ['*.example', 'shop.example', true],
  ['hop.example', 'shop.example', false],
  ['a.shop.example', 'shop.example', false],
  [',.,', 'shop.example', false],
  [',.,', 'shop.example..', false],
  ['shop.example:443', 'shop.example', true],
  ['shop.example:8443', 'shop.example', false],
  ['127.0.0.1', '127.0.0.1', true],
  ['0.0.1', '127.0.0.1', false],
  ['127.0.0.0/8', '127.1.2.3', true],
  ['127.0.0.0/24', '127.1.2.3', false],
  ['127.0.0.0/33,127.0.0.0/,127.0.0.0/x,127.0.0.0/-1', '127.1.2.3', false],
  ['::1', '0:0:0:0:0:0:0:1', true],
  ['[::1]:443', '::1', true],
  ['[::1]:80', '::1', false],
  ['::/0', 'shop.example', false],
])('NO_PROXY=%s exempts %s: %s', (NO_PROXY, host, isExempt) => {
  expect(chosen({ HTTPS_PROXY: 'proxy:1', NO_PROXY }, host)).toBe(isExempt ? undefined : 'proxy:1');
});

test('a proxy that is given outright knows no exemption', () => {
  jest.replaceProperty(process, 'env', { NO_PROXY: '*' });
  expect(proxyFor(readProxy('http://proxy:1'), { protocol: 'https:', host: 'a', port: 1 })?.host).toBe('proxy:1');
  expect(readProxy('')).toBeUndefined();
});

test('names the variable that it cannot use, and not its password', () => {
  expect(() => chosen({ HTTPS_PROXY: 'socks5://me:secret@proxy' })).toThrow(
    expect.objectContaining({
      code: 'ERR_INVALID_ARGUMENT',
      message: expect.stringMatching(/^(?!.*secret).*HTTPS_PROXY/),
    }),
  );
});
