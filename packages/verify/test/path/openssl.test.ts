// A private PKI, made as the tutorials make one.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hasCommand } from '@x/test-pki';
import { outputOf } from '@x/test-pki/run';
import { TrustStore, verify } from '@x/verify';
import { outcome } from '../outcome.js';

const cwd = mkdtempSync(join(tmpdir(), 'verify-openssl-'));
afterAll(() => rmSync(cwd, { recursive: true }));

const openssl = (command) => outputOf('openssl', command.split(' '), { cwd });
const read = (file) => readFileSync(join(cwd, file));
const write = (file, text) => writeFileSync(join(cwd, file), text);
const check = (file, options) =>
  outcome(() => verify(read(file), { host: 'app.internal', roots: new TrustStore([read('ca.pem')]), ...options }));

(hasCommand('openssl', 'a PKI made with openssl') ? describe : describe.skip)('a PKI made with openssl', () => {
  beforeAll(() => write('san.cnf', 'subjectAltName=DNS:app.internal\n'));

  test.each([
    'rsa:2048',
    'rsa-pss',
    'ec -pkeyopt ec_paramgen_curve:P-384',
    'ec -pkeyopt ec_paramgen_curve:secp256k1',
    'ec -pkeyopt ec_paramgen_curve:brainpoolP256r1',
    'ed25519',
    'ed448',
  ])('%s', async (key) => {
    await openssl(`req -x509 -newkey ${key} -nodes -keyout ca.key -out ca.pem -subj /CN=my_ca`);
    await openssl('req -newkey ed25519 -nodes -keyout app.key -out app.csr -subj /CN=app.internal');
    await openssl('x509 -req -in app.csr -CA ca.pem -CAkey ca.key -CAcreateserial -extfile san.cnf -text -out app.pem');
    expect(check('app.pem')).toBe('ok');
  });

  test('a client certificate with no extensions', async () => {
    await openssl('x509 -req -in app.csr -CA ca.pem -CAkey ca.key -set_serial 0 -out client.pem');
    expect(check('client.pem', { host: null, purpose: 'clientAuth' })).toBe('ok');
  });

  test('a leaf from `req -x509`, which marks it as a CA, and with the same subject as its issuer', async () => {
    await openssl(
      'req -x509 -key app.key -CA ca.pem -CAkey ca.key -subj /CN=my_ca -addext subjectAltName=DNS:app.internal -out same.pem',
    );
    expect(check('same.pem')).toBe('ok');
  });

  test('a CRL from `openssl ca`, before and after it revokes the leaf', async () => {
    write('index.txt', '');
    write('ca.cnf', '[ca]\ndefault_ca=own\n[own]\ndatabase=index.txt\ndefault_md=default\ndefault_crl_days=1\n');
    const ca = 'ca -config ca.cnf -cert ca.pem -keyfile ca.key';
    expect(check('app.pem', { crls: [await openssl(`${ca} -gencrl`)] })).toBe('ok');
    await openssl(`${ca} -revoke app.pem`);
    expect(check('app.pem', { crls: [await openssl(`${ca} -gencrl`)] })).toBe('ERR_REVOKED');
  });
});
