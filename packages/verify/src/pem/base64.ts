import { rewrite } from './rewrite.js';

/** The bytes of a base64 text, or undefined if it is something else. White space and invisible bytes do not count. */
export function decodeBase64(text: string): Buffer | undefined {
  if (!/[^A-Za-z0-9+/=\r\n ]/.test(text)) return decodeJoined(text);
  return /(?=[!-~])[^A-Za-z0-9+/=]/.test(text) ? undefined : decodeJoined(rewrite(text, /[^!-~]/));
}

/** Node stops at the first padding, and would lose whatever was joined on after it. */
function decodeJoined(text: string): Buffer {
  const padding = text.indexOf('=');
  if (padding < 0 || text.slice(padding + 2).trim() === '') return Buffer.from(text, 'base64');
  const bytes = Buffer.alloc(text.length);
  let length = 0;
  for (const [piece] of text.matchAll(/[^=]{2,}/g)) length += bytes.write(piece, length, 'base64');
  return bytes.subarray(0, length);
}

/** Base64 with no BEGIN line, as secret stores and variables give it: perhaps in quotes, escaped, or made safe for URLs. */
export function decodeBareBase64(text: string): Buffer | undefined {
  const unescaped = rewrite(text, /\\{1,4}(?:[rn]|(?=\/))/);
  const unquoted = /^[^!-~]*(["'])([^"']*)\1[^!-~]*$/.exec(unescaped)?.[2] ?? unescaped;
  const isForUrls = /[-_]/.test(unquoted) && !/[+/]|-----/.test(unquoted);
  if (!isForUrls) return decodeBase64(unquoted);
  return /[^\w=\s-]/.test(unquoted) ? undefined : Buffer.from(unquoted, 'base64url');
}
