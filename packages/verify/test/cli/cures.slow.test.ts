// Each cause is brought about for stock Node, x-verify is asked, and its cure is pasted into a shell.
import { mkdtempSync, readFileSync } from 'node:fs';
import { afterEach, describe, expect, test } from '@jest/globals';
import {
  createIntermediate,
  createLeaf,
  createRoot,
  createSelfSignedLeaf,
  daysFromNow,
  ext,
  runtimePath,
} from '@x/test-pki';
import { serialBlock } from '@x/test-pki/blocks';
import { createPKCS7 } from '@x/test-pki/pkcs7';
import { outputOf } from '@x/test-pki/run';
import { closeServers, identity, serveFiles, serveSite } from '@x/test-pki/servers';
import { buildTestPackage } from '../../../fallback/test/support/test-package.js';
import { scratchFolder } from '../tls/support/folder.js';
import { distrustAfter, intermediate, leaf, root } from '../tls/support/pki.js';
import { main } from './command.js';
import { createPatient } from './patient.js';

afterEach(closeServers);

const { folder, save } = scratchFolder();
const other = createRoot({ subject: 'Other Root' });
const mozillaWith = (...constraints) =>
  buildTestPackage(mkdtempSync(`${folder}/mozilla-`), [{ label: 'Example Root', root, constraints }]);

/** A preload: ca.example has an address that passes for public and leads to loopback, and nothing else can be dialled. */
const PUBLIC_CA = `
  const dns = require('node:dns/promises');
  const { Socket } = require('node:net');
  const [{ lookup }, { connect }] = [{ ...dns }, Socket.prototype];
  dns.lookup = async (host, options) => host === 'ca.example' ? [{ address: '2400::1', family: 6 }] : lookup(host, options);
  Socket.prototype.connect = function (...args) {
    const [options, listener] = args.flat();
    if (!['localhost', 'ca.example'].includes(options.host)) throw new Error('Dialled ' + options.host);
    return connect.call(this, { ...options, host: '127.0.0.1' }, listener);
  };
  require('node:module').syncBuiltinESMExports();`;

/** A preload: JavaScript's clock is that many days off. */
const skewed = (days) => `const { now } = Date; Date.now = () => now() + ${days} * 86400000;`;

describe.each(['node-20', 'node-26'])('%s', (runtime) => {
  async function patientOf(chain, { extra, preload, fallback } = {}) {
    const patient = createPatient(folder, runtimePath(runtime), fallback);
    patient.env.PORT = String((await serveSite({ ...identity(...chain), ca: [] })).port);
    if (extra !== undefined) patient.env.NODE_EXTRA_CA_CERTS = patient.write('extra.crt', extra);
    if (preload !== undefined) patient.env.NODE_OPTIONS = `--require "${patient.write('preload.cjs', preload)}"`;
    return patient;
  }

  /** The report, once it is seen to have stock Node's refusal, and to cure it. */
  async function cured(patient, flags) {
    const report = await patient.examine(flags);
    const refusal = await patient.connect();
    expect(refusal.startsWith(`${report.node.code} ${report.node.message}`) || refusal).toBe(true);
    expect(await patient.paste(report.error?.commands ?? report.node.commands)).toBe('connected');
    return report;
  }

  async function publishing(issuer = intermediate, host = 'localhost') {
    const ca = await serveFiles();
    ca.files['/ca'] = issuer.der;
    const caIssuers = [`http://${host}:${ca.port}/ca`];
    return createLeaf(issuer, { extensions: [ext.authorityInfoAccess({ caIssuers })] });
  }

  test('a proxy that re-signs: its root is added to those that Node has been given', async () => {
    const proxy = createRoot({ subject: { O: 'Zscaler Inc.', CN: 'Root $(touch x.pem)' } });
    const patient = await patientOf([createLeaf(proxy), proxy], { extra: `\ufeff${root.pem.trim()}` });
    patient.write('ca.pem', 'mine');
    const { status, error } = await cured(patient);
    expect([status, error.cure]).toEqual([1, expect.stringMatching(/Zscaler re-signs.*Confirm the fingerprint/)]);
    expect(error.cure.replaceAll(':', '').toLowerCase()).toContain(proxy.sha256);
    expect([patient.files(), readFileSync(`${patient.folder}/ca.pem`, 'utf8')]).toEqual([
      ['all-ca-certs.pem', 'ca-2.pem', 'ca.pem'],
      'mine',
    ]);

    patient.env.PORT = String((await serveSite(identity(leaf, intermediate))).port);
    expect(await patient.paste(error.commands.slice(-1))).toBe('connected');
  });

  test('NODE_TLS_REJECT_UNAUTHORIZED=0 hides no refusal', async () => {
    const patient = await patientOf([leaf, intermediate]);
    patient.env.NODE_TLS_REJECT_UNAUTHORIZED = '0';
    expect(await patient.examine()).toMatchObject({
      status: 1,
      node: { trusted: false },
      warnings: [{ kind: 'checks-off' }],
    });
  });

  test('a self-signed certificate', async () => {
    expect((await cured(await patientOf([createSelfSignedLeaf()]))).error.cure).toContain('self-signed');
  });

  test('a missing intermediate: register/full fetches it', async () => {
    const patient = await patientOf([await publishing(intermediate, 'ca.example')], {
      extra: root.pem,
      preload: PUBLIC_CA,
    });
    expect((await cured(patient)).error.commands).toContain('node --import @x/verify/register/full app.js');
    patient.env.NODE_OPTIONS += ' --import @x/verify/register/full';
    expect((await patient.examine()).node).toMatchObject({
      trusted: true,
      difference: expect.stringContaining('preload'),
    });
  });

  test.each([
    ['its root is trusted', root.pem],
    ['its root is sent but unknown', undefined],
  ])('a missing intermediate at a private address is saved: %s', async (_, extra) => {
    const patient = await patientOf([await publishing(), ...(extra ? [] : [root])], { extra });
    expect((await cured(patient, '--allow-private-addresses')).error.cure).toContain('its intermediate');
  });

  test('an expired intermediate, whose successor is published', async () => {
    const old = createIntermediate(root, {
      subject: 'Example CA',
      key: intermediate.privateKey,
      notBefore: daysFromNow(-9),
      notAfter: daysFromNow(-2),
    });
    const patient = await patientOf([await publishing(), old], { extra: root.pem });
    expect((await cured(patient, '--allow-private-addresses')).error.cure).toContain('expired intermediate');
  });

  test('a blocked intermediate, whose successor is published', async () => {
    const banned = createIntermediate(root, { subject: 'Example CA', key: intermediate.privateKey });
    const patient = await patientOf([await publishing(intermediate, 'ca.example'), banned], {
      extra: root.pem,
      preload: PUBLIC_CA,
    });
    patient.block(serialBlock(banned));
    const { error, node } = await patient.examine();
    expect([error.code, error.cure, node.trusted]).toEqual(['ERR_REVOKED', expect.stringContaining('OneCRL'), true]);
    expect(await patient.paste(['node --import @x/verify/register app.js'])).toMatch(/^ERR_REVOKED/);
    expect(await patient.paste(error.commands)).toBe('connected');
  });

  test('a blocked intermediate with no way round, which no saved root would mend', async () => {
    const patient = await patientOf([leaf, intermediate, root], { extra: root.pem });
    patient.block(serialBlock(intermediate));
    expect([await patient.examine('--save root.pem'), patient.files()]).toMatchObject([
      { status: 1, error: { code: 'ERR_REVOKED', cure: expect.stringContaining('current chain') } },
      [],
    ]);
  });

  test('a root that this Node lacks: we trust the chain, and register gives Node the root', async () => {
    const report = await cured(await patientOf([leaf, intermediate], { fallback: await mozillaWith() }));
    expect(report).toMatchObject({
      status: 0,
      node: { difference: expect.stringContaining('lacks the root "Example Root"') },
    });
  });

  test('a root with a distrust date ahead is warned of, and never saved, which would lift the date', async () => {
    const patient = await patientOf([leaf, intermediate], {
      fallback: await mozillaWith(distrustAfter(daysFromNow(20))),
    });
    const report = await cured(patient, '--save root.pem');
    expect([report.status, report.warnings, patient.files()]).toMatchObject([0, [{ kind: 'distrust-date' }], []]);
  });

  test("Mozilla's date on a root is told even where the operator's copy lifts it, and --roots is told from a private CA", async () => {
    const patient = await patientOf([leaf, intermediate, root], {
      extra: root.pem,
      fallback: await mozillaWith(distrustAfter(daysFromNow(-5))),
    });
    expect(await patient.examine()).toMatchObject({
      status: 0,
      warnings: [{ message: expect.stringContaining('Firefox refuses') }],
    });
    patient.write('other.crt', other.pem);
    const { error } = await patient.examine('--roots other.crt --save root.pem');
    expect([error.cure, patient.files()]).toEqual([expect.stringContaining('--roots leaves those out'), []]);
  });

  // Nobody has the key of a root that is compiled into Node, so there is no server: the root itself is checked.
  test('a root that Mozilla has dropped and this Node still has', async () => {
    const patient = createPatient(folder, runtimePath(runtime), await mozillaWith());
    const current =
      'tls.rootCertificates.find((pem) => new Date(new crypto.X509Certificate(pem).validTo) > Date.now())';
    patient.write('dropped.crt', await outputOf(runtimePath(runtime), ['-p', current]));
    expect([await patient.examine('--save root.pem', 'dropped.crt'), patient.files()]).toMatchObject([
      { status: 1, error: { cure: expect.stringContaining('Mozilla has dropped the root'), commands: [] } },
      [],
    ]);
  });

  test("a root that is in the system's store, and that the server does not send", async () => {
    const patient = await patientOf([leaf, intermediate]);
    patient.env.SSL_CERT_FILE = patient.write('system.crt', other.pem + root.pem);
    const { error } = await cured(patient);
    expect(error.cure).toContain("The system's store has");
    expect(error.commands[0]).toContain(runtime === 'node-20' ? '--save' : '--use-system-ca');
  });

  test('a root that only --roots has', async () => {
    const patient = await patientOf([leaf, intermediate]);
    patient.write('my root.crt', root.pem);
    expect((await cured(patient, "--roots 'my root.crt'")).status).toBe(0);
  });

  describe('NODE_EXTRA_CA_CERTS', () => {
    test.each([
      ['DER', root.der],
      ['UTF-16', Buffer.from(`\ufeff${root.pem}`, 'utf16le')],
      ['PKCS#7', createPKCS7([other, root])],
    ])('has the root as %s', async (_, extra) => {
      const { error, warnings } = await cured(await patientOf([leaf, intermediate], { extra }));
      expect([error.cure, warnings[0].message]).toEqual([
        expect.stringContaining('not in a form'),
        expect.stringContaining('extra.crt'),
      ]);
    });

    test('has the root after a damaged certificate', async () => {
      const extra = other.pem + intermediate.pem.replace(/\n.{64}\n/, '\n') + root.pem;
      const { warnings } = await cured(await patientOf([leaf, intermediate], { extra }));
      expect(warnings).toMatchObject([{ message: expect.stringContaining('does not read "Example Root"') }]);
    });

    test('names no file', async () => {
      const patient = await patientOf([leaf, intermediate, root]);
      patient.env.NODE_EXTRA_CA_CERTS = 'absent.crt';
      expect((await cured(patient)).warnings).toMatchObject([{ message: expect.stringContaining('absent.crt') }]);
    });

    test('has only the intermediate', async () => {
      const { status, error } = await cured(await patientOf([leaf, intermediate, root], { extra: intermediate.pem }));
      expect([status, error.message]).toEqual([1, expect.stringContaining('not the root above it')]);
    });

    test('has a root that has expired and been renewed', async () => {
      const old = createRoot({
        subject: 'Example Root',
        key: root.privateKey,
        notBefore: daysFromNow(-9),
        notAfter: daysFromNow(-2),
      });
      const report = await cured(await patientOf([leaf, intermediate, root], { extra: old.pem }));
      expect(report).toMatchObject({
        error: { code: 'ERR_EXPIRED' },
        warnings: [{ kind: 'expired', sha256: old.sha256 }],
      });
    });

    test('has an earlier root of the same name', async () => {
      const earlier = createRoot({ subject: 'Example Root' });
      expect((await cured(await patientOf([leaf, intermediate, root], { extra: earlier.pem }))).status).toBe(1);
    });

    test('has an expired copy of the intermediate, which Node prefers to the one that is sent', async () => {
      const old = createIntermediate(root, {
        subject: 'Example CA',
        key: intermediate.privateKey,
        notBefore: daysFromNow(-9),
        notAfter: daysFromNow(-2),
      });
      const patient = await patientOf([leaf, intermediate], { extra: old.pem + root.pem });
      expect((await patient.examine()).node).toMatchObject({
        code: 'CERT_HAS_EXPIRED',
        difference: expect.stringContaining('Take that out'),
      });
      patient.write('extra.crt', root.pem);
      expect(await patient.connect()).toBe('connected');
    });
  });

  test.each([
    [-400, 'ERR_NOT_YET_VALID', /clock says .* at least 39\d days behind/],
    [40 * 365, 'ERR_EXPIRED', /clock says .* years ahead/],
    [100, 'ERR_EXPIRED', /^Renew/],
  ])('a clock that is %d days off', async (days, code, cure) => {
    const patient = await patientOf([leaf, intermediate], { extra: root.pem, preload: skewed(days) });
    expect((await patient.examine()).error).toMatchObject({ code, cure: expect.stringMatching(cure) });
  });
});

test('under Bun there is our verdict alone', async () => {
  const { url } = await serveSite(identity(leaf, intermediate));
  const args = [main, url, '--json', '--roots', save('root.pem', root.pem)];
  expect(JSON.parse(await outputOf(runtimePath('bun'), args))).toMatchObject({ trusted: true, node: null });
});
