/**
 * The text without the matches of a pattern, or with what `replace` makes of each one's last character.
 * `String.replace` keeps a piece of string for every match, and takes seconds over millions of them.
 */
export function rewrite(text: string, pattern: RegExp, replace?: (last: string) => string): string {
  if (!pattern.test(text)) return text;
  const sticky = new RegExp(pattern, 'y');
  const bytes = Buffer.alloc(2 * text.length);
  let length = 0;
  for (let index = 0; index < text.length; index++) {
    let unit = text.charCodeAt(index);
    sticky.lastIndex = index;
    if (sticky.test(text)) {
      index = sticky.lastIndex - 1;
      if (replace === undefined) continue;
      unit = replace(text.charAt(index)).charCodeAt(0);
    }
    bytes[length++] = unit;
    bytes[length++] = unit >> 8;
  }
  return bytes.toString('utf16le', 0, length);
}
