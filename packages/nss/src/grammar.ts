// After BEGINDATA, each statement is `CKA_NAME TYPE value`, and each CKA_CLASS opens an object.
import { CertdataError, quote } from './error.js';
import { type Line, significantLines } from './lines.js';
import { type Attribute, CertdataObject } from './object.js';
import { readLabel, readOctal, readString, withoutComment } from './values.js';

/** The values that each enumerated type may take. */
const ENUMERATIONS: ReadonlyMap<string, readonly string[]> = new Map([
  ['CK_BBOOL', ['CK_TRUE', 'CK_FALSE']],
  ['CK_CERTIFICATE_TYPE', ['CKC_X_509']],
  ['CK_OBJECT_CLASS', ['CKO_CERTIFICATE', 'CKO_NSS_TRUST', 'CKO_NSS_BUILTIN_ROOT_LIST']],
  [
    'CK_TRUST',
    [
      'CKT_NSS_TRUSTED_DELEGATOR',
      'CKT_NSS_MUST_VERIFY_TRUST',
      'CKT_NSS_NOT_TRUSTED',
      'CKT_NSS_TRUSTED',
      'CKT_NSS_VALID_DELEGATOR',
      'CKT_NSS_TRUST_UNKNOWN',
    ],
  ],
]);

function skipPreamble(lines: Iterator<Line>): Line {
  for (let next = lines.next(); !next.done; next = lines.next()) {
    const { text, number } = next.value;
    if (withoutComment(text) === 'BEGINDATA') return next.value;
    if (!/^CVS_ID\s/.test(text)) {
      const message = `This is not certdata.txt: expected BEGINDATA, got ${quote(text)}.`;
      throw new CertdataError('ERR_NOT_CERTDATA', message, number);
    }
  }
  throw new CertdataError('ERR_NOT_CERTDATA', 'This is not certdata.txt: it is empty, or has only comments.', 1);
}

function readSymbol(type: string, text: string, line: number): string {
  const symbol = withoutComment(text);
  if (ENUMERATIONS.get(type)?.includes(symbol) === false) {
    const code = type === 'CK_BBOOL' ? 'ERR_CERTDATA_SYNTAX' : 'ERR_CERTDATA_UNSUPPORTED';
    throw new CertdataError(code, `${quote(symbol)} is not a known value of ${type}.`, line);
  }
  return symbol;
}

function readAttribute(statement: Line, lines: Iterator<Line>): Attribute {
  const { text, number: line } = statement;
  const [head = '', name, type] = /^(CKA_\w+)\s+(\w+)\b\s*/.exec(text) ?? [];
  const rest = text.slice(head.length);
  const isMultiline = type === 'MULTILINE_OCTAL';
  const hasValue = withoutComment(rest) !== '';
  if (name === undefined || type === undefined || hasValue === isMultiline) {
    throw new CertdataError('ERR_CERTDATA_SYNTAX', `Expected "CKA_NAME TYPE value", got ${quote(text)}.`, line);
  }
  if (isMultiline) return { name, type, line, value: readOctal(statement, lines) };
  if (type !== 'UTF8') return { name, type, line, value: readSymbol(type, rest, line) };
  return { name, type, line, value: name === 'CKA_LABEL' ? readLabel(rest, line) : readString(rest, line) };
}

/** Every object of the file, in order. */
export function readObjects(certdata: string | Uint8Array): CertdataObject[] {
  const lines = significantLines(certdata);
  const beginning = skipPreamble(lines);
  const objects: CertdataObject[] = [];
  for (const statement of lines) {
    const attribute = readAttribute(statement, lines);
    if (attribute.name === 'CKA_CLASS') objects.push(new CertdataObject(attribute.line));
    const object = objects.at(-1);
    if (object === undefined) {
      const message = `Expected CKA_CLASS to open an object, got ${quote(attribute.name)}.`;
      throw new CertdataError('ERR_CERTDATA_SYNTAX', message, attribute.line);
    }
    object.add(attribute);
  }
  if (objects.every((object) => object.class === 'CKO_NSS_BUILTIN_ROOT_LIST')) {
    const message = 'The file is cut off: no certificate or trust object follows.';
    throw new CertdataError('ERR_CERTDATA_INCOMPLETE', message, objects.at(-1)?.line ?? beginning.number);
  }
  return objects;
}
