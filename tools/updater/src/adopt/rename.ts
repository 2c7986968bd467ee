/** A scope such as `@acme`, and OWNER/NAME on GitHub. */
export interface Identity {
  readonly scope: string;
  readonly repo: string;
}

function escaped(text: string): string {
  return text.replace(/[^\w-]/g, '\\$&');
}

/**
 * Gives the text with the new names. The scope is found wherever it is a word of its own, as in a path or a regular
 * expression, and wherever one of `packages` follows it, as after `\n`. An e-mail address is neither.
 */
export function renamer(from: Identity, to: Identity, packages: readonly string[]): (text: string) => string {
  const name = escaped(from.scope.slice(1));
  const asWord = String.raw`(?<=(?<!\w)@|(?<![\w.])%40)${name}(?![\w-]|\.\w)`;
  const beforePackage = String.raw`(?<=@|%40)${name}(?=(?:\\*/|%2[fF])(?:${packages.map(escaped).join('|')})\b)`;
  const scope = new RegExp(`${asWord}|${beforePackage}`, 'g');
  const repo = new RegExp(String.raw`(?<=github[>:]|github\.com[/:])${escaped(from.repo)}(?![\w-]|\.(?!git\b)\w)`, 'g');
  return (text) => text.replace(scope, to.scope.slice(1)).replace(repo, to.repo);
}
