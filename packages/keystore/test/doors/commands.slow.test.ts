// Every file argument of the four commands by every form, and every command that their errors advise.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from '@jest/globals';
import { decodePKCS12, encodePKCS12 } from '@x/keystore';
import { createLeaf, createRoot, daysFromNow, der, repositoryRoot } from '@x/test-pki';
import { FORMS, trustedPEM } from '@x/test-pki/forms';
import { createPKCS7 } from '@x/test-pki/pkcs7';
import { outputOf, run } from '@x/test-pki/run';
import { parseCertificates, TrustStore } from '@x/verify';
import { decodePrivateKey } from '@x/verify/pem';
import { cleanUp, start } from '../../../ct/test/support/command.js';
import { keyHash, QUICK, summary } from '../expectations.js';

const cwd = mkdtempSync(join(tmpdir(), 'doors-'));
afterAll(async () => {
  await cleanUp();
  rmSync(cwd, { recursive: true });
});

const write = (name, content) => writeFileSync(join(cwd, name), content);
const read = (name) => readFileSync(join(cwd, name));
const env = { PASSWORD: 'changeit', HOME: cwd };

function scriptOf(name) {
  const folder = join(repositoryRoot, 'packages', name.slice('x-'.length));
  return join(folder, JSON.parse(readFileSync(join(folder, 'package.json'))).bin[name]);
}

const command = (name, ...args) => run(process.execPath, [scriptOf(name), ...args], { cwd, env });
const json = async (name, ...args) => JSON.parse((await command(name, ...args, '--json')).stdout);
const sorted = (all) => all.map(({ sha256 }) => sha256).sort();
const stored = async (file, password) => summary(await decodePKCS12(read(file), password)).certificates.sort();

function writeFolder(name, [first, second]) {
  mkdirSync(join(cwd, name));
  write(`${name}/first.pem`, first.pem);
  write(`${name}/second.der`, second.der);
  write(`${name}/bundle.crt`, first.pem + second.pem);
  write(
    `${name}/README`,
    'Each file starts with "-----BEGIN CERTIFICATE-----". Run `openssl rehash` after a change.\n',
  );
  symlinkSync('first.pem', join(cwd, name, '0123abcd.0'));
  symlinkSync('gone.pem', join(cwd, name, '4567abcd.0'));
}

// Each form has certificates of its own, so that a command can be given all the files at once.
const rows = [...Object.keys(FORMS), 'a folder'].map((form, index) => {
  const root = createRoot();
  const leaf = createLeaf(root);
  // x-verify would take the bare name of a folder for a host.
  const file = `./form-${index}`;
  if (form in FORMS) write(file, FORMS[form]([leaf, root]));
  else writeFolder(file, [leaf, root]);
  return { form, file, root, leaf, both: sorted([leaf, root]) };
});
const files = rows.map(({ file }) => file);
const everyCertificate = rows.flatMap(({ both }) => both).sort();
const eachAs = (flag) => files.flatMap((file) => [flag, file]);

async function serveLog(...args) {
  const log = start(process.execPath, [scriptOf('x-ct'), 'serve', '--port', '0', '--json', ...args], { cwd });
  const started = new Promise((resolve) => {
    let text = '';
    log.child.stdout.on('data', (chunk) => {
      text += chunk;
      if (text.endsWith('\n')) resolve(JSON.parse(text));
    });
  });
  const { logs, remarks, stderr } = await Promise.race([started, log.exited]);
  if (logs === undefined) throw new Error(stderr);
  const { certificates } = await (await fetch(`${logs[0].url}/ct/v1/get-roots`)).json();
  await log.stop();
  return { roots: sorted(parseCertificates(certificates.join('\n'))), remarks };
}

describe('every form is taken by', () => {
  test.each([
    ['x-fallback diff', async (file) => (await json('x-fallback', 'diff', file)).extra],
    ['x-verify inspect', async (file) => (await json('x-verify', 'inspect', file)).certificates],
    ['x-keystore info', async (file) => (await json('x-keystore', 'info', file)).certificates],
    ['x-keystore to-pem', async (file) => parseCertificates((await command('x-keystore', 'to-pem', file)).stdout)],
  ])('%s', async (_, door) => {
    const wrong = [];
    for (const { form, file, both } of rows) {
      const result = String(await door(file).then(sorted).catch(String));
      if (result !== String(both)) wrong.push(`${form}: ${result}`);
    }
    expect(wrong).toEqual([]);
  });

  test("x-verify's target", async () => {
    write('roots.pem', rows.map(({ root }) => root.pem).join(''));
    const { status, stdout } = await command(
      'x-verify',
      ...files,
      '--roots',
      'roots.pem',
      '--host',
      'localhost',
      '--json',
    );
    expect(status).toBe(0);
    expect(rows.filter(({ leaf }) => !stdout.includes(leaf.sha256))).toEqual([]);
  });

  test("x-verify's --roots", async () => {
    for (const { file, root } of rows) write(`${file}.leaf`, createLeaf(root).pem);
    expect((await command('x-verify', ...files.map((file) => `${file}.leaf`), ...eachAs('--roots'))).status).toBe(0);
  });

  test('x-keystore truststore', async () => {
    await command('x-keystore', 'truststore', ...files, '--no-mozilla', '--out', 'all.p12');
    expect(await stored('all.p12', 'changeit')).toEqual(everyCertificate);
  });

  test('x-keystore from-pem', async () => {
    await command('x-keystore', 'from-pem', ...files, '--no-password', '--out', 'all.pfx');
    expect(await stored('all.pfx')).toEqual(everyCertificate);
  });

  test("x-ct's --roots", async () => {
    expect((await serveLog(...eachAs('--roots'))).roots).toEqual(everyCertificate);
  });
});

describe('what is left out or has expired is said, and nothing else is', () => {
  const good = createRoot({ subject: 'Good' });
  const bygone = createRoot({ subject: 'Bygone', notBefore: daysFromNow(-9), notAfter: daysFromNow(-2) });
  const shunned = createRoot({ subject: 'Shunned' });
  write('mixed.pem', good.pem + bygone.pem + good.keyPEM + trustedPEM(shunned, { reject: ['serverAuth'] }));
  write('good.pem', good.pem + good.pem);
  write('good.leaf', createLeaf(good).pem);
  const said = async (...args) => Object.values(await command(...args)).join('\n');

  test.each([
    ['x-fallback diff', (file) => said('x-fallback', 'diff', file)],
    ['x-fallback diff in JSON', async (file) => (await json('x-fallback', 'diff', file)).remarks],
    ['x-verify', (file) => said('x-verify', 'good.leaf', '--roots', file)],
    ['x-verify in JSON', async (file) => (await json('x-verify', 'good.leaf', '--roots', file)).warnings],
    [
      'x-keystore truststore',
      (file) => said('x-keystore', 'truststore', file, '--no-mozilla', '--out', 'o', '--force'),
    ],
    ['x-keystore to-pem', async (file) => (await command('x-keystore', 'to-pem', file, '--no-key')).stderr],
    ['x-keystore info in JSON', async (file) => (await json('x-keystore', 'info', file)).remarks],
    ['x-ct in JSON', async (file) => (await serveLog('--roots', file)).remarks],
  ])('by %s', async (_, door) => {
    const textOf = async (file) =>
      [await door(file)]
        .flat()
        .map((each) => each.message ?? each)
        .join(' ')
        .replace(/\s+/g, ' ');
    const text = await textOf('mixed.pem');
    for (const remark of [/"Bygone" expired/, /a private key/, /"Shunned" .* reject/]) expect(text).toMatch(remark);
    expect(await textOf('good.pem')).not.toMatch(/expired|left out/i);
  });
});

describe('the command that an error advises works', () => {
  const root = createRoot();
  const [leaf, another] = [createLeaf(root), createLeaf(root)];
  const keytool = (line) => outputOf('keytool', [...line.split(' '), '-storepass', 'changeit'], { cwd });
  const messageOf = (action) =>
    (async () => action())().then(
      () => 'No error',
      ({ message }) => message,
    );
  const stderrOf = async (...args) => (await command(...args)).stderr;
  mkdirSync(join(cwd, 'bin'));
  symlinkSync(scriptOf('x-keystore'), join(cwd, 'bin/x-keystore'));
  write('advised.pem', root.pem);
  write('advised.leaf', leaf.pem);

  /** Runs it as it stands, in a shell and a folder of its own. Only the password, which would be asked for, is added. */
  async function follow(message, file) {
    const [, advice] = /`([^`]+)`/.exec(message) ?? ['', `echo ${JSON.stringify(message)} >&2; false`];
    const folder = mkdtempSync(join(cwd, 'advice-'));
    const password = advice.startsWith('keytool')
      ? `-storepass changeit${advice.includes('-importkeystore') ? ' -srcstorepass changeit' : ''}`
      : '--password-env PASSWORD';
    const script = `${advice.replace('FILE', `../${file}`)} ${password}`;
    await outputOf('sh', ['-c', script], {
      cwd: folder,
      env: { ...env, PATH: `${join(cwd, 'bin')}:${process.env.PATH}` },
    });
    return readFileSync(join(folder, /\S+$/.exec(advice)[0]));
  }

  const KEYSTORES = {
    'PKCS#12': async (file) => {
      const contents = { keys: [leaf.keyPEM, another.keyPEM], certificates: [leaf.pem, another.pem, root.pem] };
      write(file, await encodePKCS12(contents, 'changeit', QUICK));
    },
    JKS: (file) => keytool(`-importcert -noprompt -storetype JKS -keystore ${file} -file advised.pem`),
    JCEKS: async (file) => {
      await keytool(`-importcert -noprompt -storetype JCEKS -keystore ${file} -file advised.pem`);
      await keytool(
        `-genseckey -keyalg AES -keysize 128 -alias secret -keypass changeit -storetype JCEKS -keystore ${file}`,
      );
    },
  };

  test.each(Object.keys(KEYSTORES))('for %s, binary or base64, where certificates are wanted', async (form) => {
    const file = `${form.replace('#', '')}.store`;
    await KEYSTORES[form](file);
    write(`${file}.txt`, read(file).toString('base64'));
    const messages = [
      await messageOf(() => new TrustStore([read(file)])),
      await messageOf(() => parseCertificates(read(`${file}.txt`))),
      await messageOf(() => parseCertificates(der.toPEM('CERTIFICATE', read(file)))),
      await messageOf(() => encodePKCS12({ certificates: [read(file)] }, '')),
      await stderrOf('x-fallback', 'diff', file),
      await stderrOf('x-verify', file),
      await stderrOf('x-verify', 'inspect', file),
      await stderrOf('x-verify', 'advised.leaf', '--roots', file),
      await stderrOf('x-keystore', 'truststore', file, '--out', 'never'),
      await stderrOf('x-keystore', 'from-pem', file, '--out', 'never'),
      await stderrOf('x-ct', 'serve', '--roots', file),
    ];
    for (const message of messages) {
      expect(message).toContain(form);
      expect(sorted(parseCertificates(await follow(message, file)))).toContain(root.sha256);
    }
  });

  test('for PKCS#12 where a key is wanted', async () => {
    write('one.pfx', await encodePKCS12({ keys: [leaf.keyPEM], certificates: [leaf.pem] }, 'changeit', QUICK));
    const key = await follow(await messageOf(() => decodePrivateKey(read('one.pfx'))), 'one.pfx');
    expect(keyHash(decodePrivateKey(key))).toBe(keyHash(leaf.privateKey));
  });

  test.each(['JKS', 'JCEKS'])('for the key in a %s file', async (type) => {
    const file = `key.${type}`;
    await keytool(`-genkeypair -keyalg EC -dname CN=own -keypass changeit -storetype ${type} -keystore ${file}`);
    if (type === 'JCEKS') {
      await keytool(
        `-genseckey -keyalg AES -keysize 128 -alias s -keypass changeit -storetype JCEKS -keystore ${file}`,
      );
    }
    const messages = [
      await messageOf(() => decodePKCS12(read(file), 'changeit')),
      await messageOf(() => decodePrivateKey(read(file))),
      await stderrOf('x-keystore', 'to-pem', file),
    ];
    for (const message of messages) {
      expect((await decodePKCS12(await follow(message, file), 'changeit')).keys).toHaveLength(1);
    }
  });

  test.each([
    ['PEM', root.pem],
    ['DER', root.der],
    ['PKCS#7', createPKCS7([root])],
  ])('for %s where PKCS#12 is wanted', async (_, content) => {
    write('not.pfx', content);
    const converted = await follow(await messageOf(() => decodePKCS12(read('not.pfx'))), 'not.pfx');
    expect(summary(await decodePKCS12(converted, 'changeit')).certificates).toEqual([root.sha256]);
  });
});
