import { CertdataError, parse } from '@x/nss';
import { createRoot } from '@x/test-pki';
import { CERTDATA_HEADER, certificateObject, trustObject, writeCertdata } from '@x/test-pki/certdata';

const entries = [
  { root: createRoot(), label: 'Főgyökér #1' },
  { root: createRoot(), label: 'Second', distrustAfter: '2026-04-15T23:59:59Z' },
];
const clean = writeCertdata(entries);
const expected = parse(clean);

function refusalOf(certdata) {
  try {
    parse(certdata);
  } catch (error) {
    if (error instanceof CertdataError) return error;
    throw error;
  }
  return undefined;
}

const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['bytes', new Uint8Array(Buffer.from(clean))],
  ['CRLF', clean.replaceAll('\n', '\r\n')],
  ['CR', clean.replaceAll('\n', '\r')],
  ['a BOM in a string', `\uFEFF${clean}`],
  ['a BOM in bytes', Buffer.from(`\uFEFF${clean}`)],
  ['UTF-16LE', utf16(`\uFEFF${clean}`)],
  ['UTF-16BE', utf16(`\uFEFF${clean}`).swap16()],
  ['UTF-16LE with no BOM', utf16(clean)],
  ['UTF-16BE with no BOM', utf16(clean).swap16()],
  ['indentation and trailing spaces', clean.replace(/^.*$/gm, ' \t$& \t')],
  ['tabs between the words', clean.replace(/^(CKA_\w+) (\w+) ?/gm, '$1\t\t$2\t')],
  ['no blank lines or comments', clean.replace(/^(#.*)?\n/gm, '')],
  ['a blank line after each', clean.replaceAll('\n', '\n\n')],
  ['a comment at the end of each line', clean.replaceAll('\n', ' # "note"\n')],
  ['no last newline', clean.trimEnd()],
  ['a CVS_ID', `CVS_ID "@(#) $Revision$"\n${clean}`],
  ['an attribute said twice', clean.replace(/^CKA_TOKEN.*\n/gm, '$&$&')],
])('%s changes nothing', (_, certdata) => {
  expect(expected.map((root) => root.label)).toEqual(['Főgyökér #1', 'Second']);
  expect(parse(certdata)).toEqual(expected);
});

test.each([
  [String.raw`Ra\xC3\xadz`, 'Raíz'],
  [String.raw`Ra\303\255z`, 'Raíz'],
  [String.raw`a \"b\" \\x41`, String.raw`a "b" \x41`],
])('the label %s reads as %s', (written, label) => {
  expect(parse(clean.replaceAll('"Second"', `"${written}"`))[1].label).toBe(label);
});

test.each([
  ['"Second""', 'Second'],
  ['"Second"" # a note', 'Second'],
  ['"Sec" "ond"', 'Sec'],
  ['Second root', 'Second'],
])('as in the build of NSS, the label %s is %s, and changes nothing else', (written, label) => {
  expect(parse(clean.replaceAll('"Second"', written))).toEqual([expected[0], { ...expected[1], label }]);
});

describe('refuses, at the line,', () => {
  test.each([
    ['an octal digit of 8', /^\\060/m, '\\068', 'ERR_CERTDATA_SYNTAX'],
    ['an octal over 255', /^\\060/m, '\\400', 'ERR_CERTDATA_SYNTAX'],
    ['a short octal', /^\\060/m, '\\60', 'ERR_CERTDATA_SYNTAX'],
    ['a missing END', 'END\n', '', 'ERR_CERTDATA_SYNTAX'],
    ['stray text', 'CKA_ID', '<<<<<<< HEAD\nCKA_ID', 'ERR_CERTDATA_SYNTAX'],
    ['a missing value', 'CKA_ID UTF8 "0"', 'CKA_ID UTF8', 'ERR_CERTDATA_SYNTAX'],
    ['a value after MULTILINE_OCTAL', 'MULTILINE_OCTAL', 'MULTILINE_OCTAL \\060', 'ERR_CERTDATA_SYNTAX'],
    ['an open string', '"Second"', '"Second', 'ERR_CERTDATA_SYNTAX'],
    ['two strings', 'CKA_ID UTF8 "0"', 'CKA_ID UTF8 "0" "1"', 'ERR_CERTDATA_SYNTAX'],
    ['an endless string', '"Second"', `"${'x'.repeat(70_000)}"`, 'ERR_CERTDATA_SYNTAX'],
    ['a bad escape', '"Second"', '"\\q"', 'ERR_CERTDATA_SYNTAX'],
    ['an escape that is not UTF-8', '"Second"', '"\\xE9"', 'ERR_CERTDATA_SYNTAX'],
    ['a boolean that is neither', 'CK_TRUE', 'CK_MAYBE', 'ERR_CERTDATA_SYNTAX'],
    ['trust of another type', 'CK_TRUST CKT_NSS_TRUSTED_DELEGATOR', 'UTF8 "yes"', 'ERR_CERTDATA_SYNTAX'],
    ['an attribute before any object', /CKA_CLASS.*\n/, '', 'ERR_CERTDATA_SYNTAX'],
    ['an unknown class', 'CKO_NSS_TRUST', 'CKO_NSS_CRL', 'ERR_CERTDATA_UNSUPPORTED'],
    ['an unknown trust value', 'CKT_NSS_MUST_VERIFY_TRUST', 'CKT_NSS_SOMETIMES', 'ERR_CERTDATA_UNSUPPORTED'],
    ['an unknown certificate type', 'CKC_X_509', 'CKC_WTLS', 'ERR_CERTDATA_UNSUPPORTED'],
    ['an attribute with two values', 'CKA_ID', 'CKA_TOKEN CK_BBOOL CK_FALSE\nCKA_ID', 'ERR_CERTDATA_CONFLICT'],
  ])('%s', (_, from, to, code) => {
    const certdata = clean.replace(from, () => to);
    const lines = clean.split('\n');
    const line = certdata.split('\n').findIndex((text, index) => text !== lines[index]) + 1;
    const message = expect.stringMatching(`^Line ${line}: `);
    expect(refusalOf(certdata)).toMatchObject({ name: 'CertdataError', code, line, message });
    expect(refusalOf(certdata.replaceAll('\n', '\r\n'))).toMatchObject({ code, line });
  });

  test.each([
    ['a web page', '\n<!DOCTYPE html>\n<title>Down for maintenance</title>', 'ERR_NOT_CERTDATA', 2],
    ['a PEM file', entries[0].root.pem, 'ERR_NOT_CERTDATA', 1],
    ['an empty file', '', 'ERR_NOT_CERTDATA', 1],
    ['a file with no beginning', clean.slice(clean.indexOf('# Second')), 'ERR_NOT_CERTDATA', 2],
    ['a file with no roots', CERTDATA_HEADER, 'ERR_CERTDATA_INCOMPLETE', 4],
    ['a label saved as Latin-1', Buffer.from(clean, 'latin1'), 'ERR_CERTDATA_SYNTAX', 15],
  ])('%s', (_, certdata, code, line) => {
    expect(refusalOf(certdata)).toMatchObject({ code, line });
  });
});

test('refuses a file that is cut off anywhere inside an object', () => {
  const accepted = [];
  for (let end = clean.indexOf('CKA_CLASS', clean.indexOf('# Second')) + 1; end < clean.length - 1; end++) {
    // Every place in a statement, and a sample of those among the octal escapes.
    if (/[\\\d]{8}$/.test(clean.slice(end - 8, end)) && end % 13 !== 0) continue;
    if (refusalOf(clean.slice(0, end))?.line === undefined) accepted.push(clean.slice(end - 40, end));
  }
  expect(accepted).toEqual([]);
});

test('refuses a last certificate that is cut off before its date, when its trust came first', () => {
  const whole = CERTDATA_HEADER + entries.map((entry) => trustObject(entry) + certificateObject(entry)).join('');
  expect(parse(whole)).toEqual(expected);
  const cut = whole.slice(0, whole.lastIndexOf('CKA_NSS_SERVER_DISTRUST_AFTER'));
  expect(refusalOf(cut)).toMatchObject({ code: 'ERR_CERTDATA_INCOMPLETE' });
});

test('refuses more than 64 MB before it reads any', () => {
  const limit = 64 * 1024 * 1024;
  expect(refusalOf(new Uint8Array(limit + 1))).toMatchObject({ code: 'ERR_CERTDATA_TOO_LARGE' });
  expect(refusalOf('é'.repeat(limit / 2 + 1))).toMatchObject({ code: 'ERR_CERTDATA_TOO_LARGE' });
  expect(refusalOf('x'.repeat(limit))).toMatchObject({ code: 'ERR_NOT_CERTDATA' });
});

test('quotes the file briefly, and with nothing that a terminal would obey', () => {
  const { message } = refusalOf(`\x1b[2J\u202e\x9b${'x'.repeat(5000)}`);
  expect(message).toContain(String.raw`"\u{1b}[2J\u{202e}\u{9b}xxx`);
  expect(message.length).toBeLessThan(200);
});
