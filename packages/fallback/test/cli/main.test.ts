import {
  chmodSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { createRoot } from '@x/test-pki';
import { run } from '@x/test-pki/run';
import { buildTestPackage, temporaryFolder } from '../support/test-package.js';

const [first, second, dated] = [createRoot(), createRoot(), createRoot()];
const stranger = createRoot({ subject: { O: 'Strangers', CN: 'Stranger, Inc.' } });
const constraints = [{ kind: 'distrust-after', date: '2026-04-15T23:59:59Z' }];
const bundle = first.pem + second.pem;

const folder = temporaryFolder();
const cwd = join(folder, 'work');
const path = (file) => join(cwd, file);
let cli;
const command = (args, options) => run(process.execPath, [cli, ...args], { cwd, ...options });

beforeAll(async () => {
  const roots = [
    { label: 'Dated', root: dated, constraints },
    { label: 'First', root: first },
    { label: 'Second', root: second },
  ];
  cli = join(await buildTestPackage(folder, roots), 'dist/cli.js');
});
beforeEach(() => {
  rmSync(cwd, { recursive: true, force: true });
  mkdirSync(cwd);
});
afterAll(() => rmSync(folder, { recursive: true }));

test('prints the PEM, with the constrained roots on request', async () => {
  expect(await command([])).toEqual({ status: 0, stdout: bundle, stderr: '' });
  expect(await command(['--include-constrained'])).toEqual({ status: 0, stdout: dated.pem + bundle, stderr: '' });
});

test('has --help and --version', async () => {
  expect(await command(['diff', '--help'])).toMatchObject({ status: 0, stdout: expect.stringContaining('Usage:') });
  expect(await command(['--version'])).toMatchObject({ status: 0, stdout: expect.stringMatching(/^1\.\d+\.\d+\n$/) });
});

test('is quiet when its reader has gone', async () => {
  const script = '{ sleep 0.1; "$0" "$1"; echo "status $?" >&2; } | true';
  expect((await run('sh', ['-c', script, process.execPath, cli])).stderr).toBe('status 0\n');
});

test.each([
  [['--frob'], /Unknown option '--frob'/],
  [['frob'], /Unknown command 'frob'/],
  [['--out'], /argument missing/],
  [['--out', ''], /needs the name of a file/],
  [['--include-constrained', '--exclude-constrained'], /not both/],
  [['--json'], /--json does not apply/],
  [['list', '--out', 'x'], /--out does not apply to list/],
  [['diff', 'a', 'b'], /Unexpected argument 'b'/],
  [['diff', 'absent.pem'], /Cannot read absent.pem: no such file/],
  [['diff', '/dev/zero'], /over 16 MB/],
  [['--out', 'absent/roots.pem'], /Cannot write absent\/roots.pem: no such file/],
  [['--out', '.'], /Cannot write \.: .*directory/],
])('%j exits with 2 and one line', async (args, message) => {
  const { status, stdout, stderr } = await command(args);
  expect({ status, stdout, files: readdirSync(cwd) }).toEqual({ status: 2, stdout: '', files: [] });
  expect(stderr).toMatch(/^x-fallback: .*\n$/);
  expect(stderr).toMatch(message);
});

describe('--out', () => {
  test('writes the file and nothing else', async () => {
    const stderr = 'Wrote 2 roots of NSS 3.0 to roots.pem.\n';
    expect(await command(['--out', 'roots.pem'])).toEqual({ status: 0, stdout: '', stderr });
    expect(readdirSync(cwd)).toEqual(['roots.pem']);
    expect(readFileSync(path('roots.pem'), 'utf8')).toBe(bundle);
  });

  test('replaces a file in one step, through a link, and keeps its mode', async () => {
    writeFileSync(path('real.pem'), 'old');
    chmodSync(path('real.pem'), 0o640);
    linkSync(path('real.pem'), path('held-open'));
    symlinkSync('real.pem', path('link.pem'));
    await command(['--out', 'link.pem']);
    expect(readFileSync(path('real.pem'), 'utf8')).toBe(bundle);
    expect(readFileSync(path('held-open'), 'utf8')).toBe('old');
    expect(lstatSync(path('link.pem')).isSymbolicLink()).toBe(true);
    expect(statSync(path('real.pem')).mode & 0o777).toBe(0o640);
  });

  test('leaves the old file when the new one cannot be written whole', async () => {
    writeFileSync(path('roots.pem'), 'old');
    const script = 'ulimit -f 1; exec "$0" "$1" --include-constrained --out roots.pem';
    expect(await run('sh', ['-c', script, process.execPath, cli], { cwd })).toMatchObject({ status: 2 });
    expect(readdirSync(cwd)).toEqual(['roots.pem']);
    expect(readFileSync(path('roots.pem'), 'utf8')).toBe('old');
  });
});

test('list names every root with its constraints', async () => {
  expect((await command(['list'])).stdout).toBe(
    `${dated.sha256}  Dated (only certificates issued up to 2026-04-15T23:59:59Z)\n${first.sha256}  First\n${second.sha256}  Second\n`,
  );
  const { source, roots } = JSON.parse((await command(['list', '--json'])).stdout);
  expect(source.nssVersion).toBe('3.0');
  expect(roots).toHaveLength(3);
  expect(roots[0]).toEqual({ label: 'Dated', sha256: dated.sha256, constraints });
});

describe('a root with a distrust date whose certificates can still be valid', () => {
  let own;
  beforeAll(async () => {
    const roots = [
      { label: 'Dated', root: dated, constraints, bundledUntil: '2027-05-01T00:00:00Z' },
      { label: 'First', root: first },
    ];
    const built = join(await buildTestPackage(join(folder, 'dated'), roots), 'dist/cli.js');
    own = (args, input) => run(process.execPath, [built, ...args], { input });
  });

  test('is printed unless it is excluded, and listed as such', async () => {
    expect((await own([])).stdout).toBe(dated.pem + first.pem);
    expect((await own(['--exclude-constrained'])).stdout).toBe(first.pem);
    expect((await own(['list'])).stdout).toMatch(/Dated .*in the PEM/);
  });

  test('is no difference where it is, and missing where it is not', async () => {
    expect((await own(['diff', '-'], dated.pem + first.pem)).status).toBe(0);
    expect(JSON.parse((await own(['diff', '-', '--json'], first.pem)).stdout).missing).toMatchObject([
      { label: 'Dated' },
    ]);
    expect((await own(['diff', '-', '--exclude-constrained'], first.pem)).status).toBe(0);
  });
});

describe('diff', () => {
  const mixed = stranger.pem + dated.pem + first.pem + stranger.pem;

  test('names each root that is extra, missing or constrained, and exits with 1', async () => {
    writeFileSync(path('store.pem'), mixed);
    const { status, stdout } = await command(['diff', 'store.pem']);
    expect(status).toBe(1);
    expect(stdout).toMatch(
      /^Extra.*\n.* Stranger, Inc\.\n\nMissing.*\n.* Second\n\nConstrained.*\n.* Dated \(only.*\n\n/,
    );
    expect(stdout).toContain("store.pem against Mozilla's roots (NSS 3.0): 1 extra, 1 missing, 1 constrained.");
    expect(JSON.parse((await command(['diff', 'store.pem', '--json'])).stdout)).toMatchObject({
      extra: [{ label: 'Stranger, Inc.', sha256: stranger.sha256 }],
      missing: [{ label: 'Second', sha256: second.sha256 }],
      constrained: [{ label: 'Dated', sha256: dated.sha256, constraints }],
    });
  });

  test.each([
    ['as it was printed', bundle],
    ['with a BOM, CRLF and comments', `\uFEFF${first.pem}# Második\n${second.pem}`.replaceAll('\n', '\r\n')],
    ['in UTF-16LE', Buffer.from(`\uFEFF${bundle}`, 'utf16le')],
    ['in UTF-16BE', Buffer.from(`\uFEFF${bundle}`, 'utf16le').swap16()],
    ['indented', bundle.replace(/^/gm, '    ')],
    ['joined from files with no last newline', first.pem.trim() + second.pem.trim()],
    ['with a key between', first.pem + first.keyPEM + second.pem],
  ])('finds no difference in the bundle %s', async (_, input) => {
    const stdout = expect.stringContaining('0 extra, 0 missing, 0 constrained');
    expect(await command(['diff', '-'], { input })).toEqual({ status: 0, stdout, stderr: '' });
  });

  test.each([
    ['a web page', '<html></html>', /found an HTML/],
    ['a file that is cut off', bundle.slice(0, -100), /standard input: Block 2 .*line \d\d.*cut off/],
    ['a block with no end', first.pem.slice(0, 158) + second.pem, /line 1\)/],
  ])('refuses %s', async (_, input, message) => {
    expect(await command(['diff', '-'], { input })).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });

  test.each([[[]], [['--json']]])('keeps a name from steering the terminal %j', async (flags) => {
    const { stdout } = await command(['diff', '-', ...flags], {
      input: createRoot({ subject: 'a\x1b[2J\x9b\u202eb' }).pem,
    });
    expect(stdout).toMatch(/^[ -~\n]+$/);
    expect(stdout).toContain(String.raw`[2J\u009b\u202eb`);
  });

  test("without a file, reads the runtime's own roots and not the operator's additions", async () => {
    writeFileSync(path('store.pem'), mixed);
    const env = { NODE_EXTRA_CA_CERTS: 'store.pem', SSL_CERT_FILE: 'store.pem', SSL_CERT_DIR: '.' };
    const extra = async (more) =>
      JSON.parse((await command(['diff', '--json'], { env: { ...env, ...more } })).stdout).extra.map(
        (root) => root.label,
      );
    const compiledIn = await extra({ NODE_OPTIONS: '--use-bundled-ca' });
    expect(compiledIn).toContain('ISRG Root X2');
    expect(compiledIn).not.toContain('Stranger, Inc.');
    expect(await extra({ NODE_OPTIONS: '--use-openssl-ca' })).toEqual(['Stranger, Inc.']);
  });
});
