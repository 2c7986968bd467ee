/** Node skips what is not base64; this gives undefined instead. Line breaks and missing padding are harmless. */
export function decodeBase64(text: unknown): Buffer | undefined {
  if (typeof text !== 'string') return undefined;
  const bytes = Buffer.from(text, 'base64');
  const canonical = bytes.toString('base64');
  if (text === canonical) return bytes;
  const compact = text.replace(/[\r\n]/g, '');
  return compact === canonical || compact === canonical.replace(/=/g, '') ? bytes : undefined;
}
