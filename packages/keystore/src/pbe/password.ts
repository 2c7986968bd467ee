import { invalidArgument, typeOf } from '../errors.js';

/** One way to turn a password into bytes, for each of the two key derivations. */
export interface Password {
  readonly pkcs12: Buffer;
  readonly pbkdf2: Buffer;
}

/** RFC 7292 Appendix B.1: big-endian UTF-16, with a NUL at the end. */
function terminatedBMP(text: string): Buffer {
  return Buffer.from(`${text}\0`, 'utf16le').swap16();
}

/** The form that the standards give, and the only one that we write. */
export function encodePassword(password: string): Password {
  if (typeof password !== 'string') throw invalidArgument('the password', 'a string', typeOf(password));
  return { pkcs12: terminatedBMP(password), pbkdf2: Buffer.from(password) };
}

/** Every form in which some writer may have used a password, the standard one first. */
export function passwordForms(password: string): Password[] {
  const standard = encodePassword(password);
  // Old versions of NSS gave PBKDF2 the BMPString too.
  return [standard, ...otherForms(password, standard), { ...standard, pbkdf2: standard.pkcs12 }];
}

/** The forms that differ for one derivation, since each try costs one. */
export function distinctFor(derivation: keyof Password, forms: readonly Password[]): Password[] {
  return forms.filter((form) => forms.find((other) => other[derivation].equals(form[derivation])) === form);
}

function otherForms(password: string, standard: Password): Password[] {
  // Writers differ on whether no password is the empty string or no bytes at all, and their users cannot tell.
  if (password === '') return [{ ...standard, pkcs12: Buffer.alloc(0) }];
  const bytewise = standard.pbkdf2.toString('latin1');
  if (bytewise === password) return [];
  // Before 1.1.0, OpenSSL took each byte of UTF-8 for a character. For PBES2, node-forge uses Latin-1.
  const latin1 = Buffer.from(password, 'latin1');
  const isLatin1 = latin1.toString('latin1') === password;
  return [{ pkcs12: terminatedBMP(bytewise), pbkdf2: isLatin1 ? latin1 : standard.pbkdf2 }];
}
