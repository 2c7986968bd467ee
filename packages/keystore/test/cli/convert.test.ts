import { createPrivateKey, createPublicKey } from 'node:crypto';
import { chmodSync, lstatSync, symlinkSync } from 'node:fs';
import { beforeEach, describe, expect, test } from '@jest/globals';
import { decodePKCS12, encodePKCS12 } from '@x/keystore';
import { createIntermediate, createLeaf, createRoot, der } from '@x/test-pki';
import { keyHash, QUICK, summary, summaryOf } from '../expectations.js';
import { certBag, data, withoutMAC } from '../handmade.js';
import { useWorkspace } from '../workspace.js';

const { cli, write, read, text, mode, list, path } = useWorkspace();
const root = createRoot();
const intermediate = createIntermediate(root);
const leaf = createLeaf(intermediate, { key: 'rsa-2048', subject: 'shop.example' });
const other = createLeaf(createRoot());
const pack = (keys, certificates) => encodePKCS12({ keys, certificates }, '', QUICK);
const named = { value: leaf.privateKey, friendlyName: 'shop\n\u001b[2J\u009b' };
const file = await pack([named], [intermediate.pem, other.pem, leaf.pem]);
const refusal = (message) => ({ status: 2, stdout: '', stderr: expect.stringContaining(message) });

beforeEach(() => write({ 'in.pfx': file }));

describe('to-pem', () => {
  test('prints the key and its chain, and says what it left out', async () => {
    const stderr = "Left out 1 certificate outside the key's chain.\n";
    expect(await cli('to-pem -', { input: file })).toEqual({
      status: 0,
      stdout: leaf.keyPEM + leaf.pem + intermediate.pem,
      stderr,
    });
  });

  test('writes a key that only its owner can read, in the format that is asked', async () => {
    await cli('to-pem in.pfx --key-out key --cert-out cert --public-key-out public --key-format pkcs1 --der');
    expect([mode('key'), read('cert')]).toEqual([0o600, leaf.der]);
    expect(read('key')).toEqual(leaf.privateKey.export({ type: 'pkcs1', format: 'der' }));
    expect(read('public')).toEqual(createPublicKey(leaf.privateKey).export({ type: 'spki', format: 'der' }));
  });

  test('replaces a file only with --force, and does not inherit its mode', async () => {
    write({ key: 'precious' });
    chmodSync(path('key'), 0o644);
    expect(await cli('to-pem in.pfx --cert-out cert --key-out key')).toMatchObject(refusal('--force'));
    expect([list(), text('key')]).toEqual([['in.pfx', 'key'], 'precious']);
    await cli('to-pem in.pfx --key-out key --force');
    expect([list(), text('key'), mode('key')]).toEqual([['in.pfx', 'key'], leaf.keyPEM, 0o600]);
  });

  test('changes nothing if one of its files cannot be written', async () => {
    write({ key: 'precious' });
    expect(await cli('to-pem in.pfx --key-out key --cert-out missing/cert --force')).toMatchObject(
      refusal('no such file'),
    );
    expect([list(), text('key')]).toEqual([['in.pfx', 'key'], 'precious']);
  });

  test('writes through a link only with --force, and never through one that leads nowhere', async () => {
    write({ target: 'precious' });
    symlinkSync('target', path('link'));
    symlinkSync('absent', path('dangling'));
    expect(await cli('to-pem in.pfx --key-out dangling')).toMatchObject(refusal('exists'));
    expect(await cli('to-pem in.pfx --key-out link')).toMatchObject(refusal('--force'));
    await cli('to-pem in.pfx --key-out link --force');
    expect([text('target'), mode('target'), lstatSync(path('link')).isSymbolicLink()]).toEqual([
      leaf.keyPEM,
      0o600,
      true,
    ]);
    expect(list()).not.toContain('absent');
  });

  test('does not let the certificates replace the key by way of a linked folder', async () => {
    symlinkSync('.', path('here'));
    expect(await cli('to-pem in.pfx --key-out new --cert-out here/new --force')).toMatchObject(refusal('two outputs'));
  });

  test('takes one of several keys', async () => {
    write({ 'two.pfx': await pack([leaf.keyPEM, other.keyPEM], [leaf.pem, other.pem]) });
    expect(await cli('to-pem two.pfx')).toMatchObject(refusal('ERR_AMBIGUOUS_KEY'));
    expect((await cli('to-pem two.pfx --index 1')).stdout).toBe(other.keyPEM + other.pem);
  });

  test('gives every certificate of a file with no key, and warns of a missing MAC', async () => {
    write({ 'bare.pfx': withoutMAC(...[other, root].map((each) => data(der.sequence(certBag(each.der))))) });
    const stderr = expect.stringContaining('no MAC');
    expect(await cli('to-pem bare.pfx')).toEqual({ status: 0, stdout: other.pem + root.pem, stderr });
  });
});

describe('from-pem', () => {
  const fromPEM = (args) =>
    cli(`from-pem ${args} --out out.pfx --iterations 2 --password-env P`, { env: { P: 'new', K: 'old' } });

  test('takes files in any order and form, and writes the leaf first', async () => {
    const key = leaf.privateKey.export({ type: 'pkcs1', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'old' });
    write({ a: root.der, b: Buffer.from(`\ufeff${intermediate.pem}${root.pem}`, 'utf16le'), c: leaf.pem + key });
    expect(await fromPEM('a b c')).toMatchObject(refusal('--key-password-file'));
    expect((await fromPEM('a b c --key-password-env K --name shop --legacy')).status).toBe(0);
    const decoded = await decodePKCS12(read('out.pfx'), 'new');
    expect([summary(decoded), decoded.keys[0].friendlyName]).toEqual([summaryOf(leaf, intermediate, root), 'shop']);
    expect(mode('out.pfx')).toBe(0o600);
  });

  test.each([
    [leaf.keyPEM + other.pem, 'matches none'],
    [leaf.keyPEM + other.keyPEM, 'several private keys'],
    [leaf.keyPEM + leaf.pem.slice(0, 200), 'cut off'],
    ['<html>', 'in.pem: Expected certificates'],
  ])('writes nothing from bad input, case %#', async (pem, message) => {
    write({ 'in.pem': pem });
    expect(await fromPEM('in.pem')).toMatchObject(refusal(message));
    expect(list()).not.toContain('out.pfx');
  });
});

describe('info', () => {
  const jwk = createPrivateKey(leaf.keyPEM).export({ format: 'jwk' });
  const hexOf = (number) => Buffer.from(number, 'base64url').toString('hex');

  test('reports the protection, the public key and the certificates as JSON', async () => {
    expect(JSON.parse((await cli('info in.pfx --json')).stdout)).toMatchObject({
      mac: { algorithm: 'HMAC with sha256', iterations: 2 },
      keys: [{ type: 'rsa', bits: 2048, exponent: '65537', modulus: hexOf(jwk.n), certificate: 2 }],
      certificates: [
        { sha256: intermediate.sha256, isCA: true, trustedByJava: false },
        { sha256: other.sha256 },
        { subject: 'CN=shop.example', publicKeySHA256: keyHash(leaf.privateKey), friendlyName: named.friendlyName },
      ],
    });
  });

  test.each(['', '--json'])('%j shows no secret, and nothing that a terminal would act on', async (flag) => {
    const { stdout } = await cli(`info in.pfx ${flag}`);
    expect(stdout).toContain(hexOf(jwk.n));
    expect(stdout).toMatch(/shop\\(n|u000a)\\u001b\[2J\\u009b/);
    const secrets = [jwk.d, jwk.p, jwk.q, jwk.dp, jwk.dq, jwk.qi].flatMap((each) => [each, hexOf(each)]);
    for (const secret of [...secrets, leaf.keyPEM.split('\n')[12]]) expect(stdout).not.toContain(secret.slice(0, 20));
  });
});
