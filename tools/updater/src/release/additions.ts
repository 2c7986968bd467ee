const CODE_BLOCK = /^```\w*\n.*?\n```$/gms;

/** The new notes, under whatever a maintainer had added to the bot's earlier ones. */
export function keepingAdditions(current: string, earlierNotes: string, notes: string): string {
  const generated = `${earlierNotes}\n${notes}`;
  // A block of code goes or stays whole, since its fences are the same in the bot's and in a maintainer's.
  const blocks = new Set(generated.match(CODE_BLOCK));
  const lines = new Set(generated.replace(CODE_BLOCK, '').split('\n'));
  const additions = current
    .replace(CODE_BLOCK, (block) => (blocks.has(block) ? '' : block))
    .split('\n')
    .filter((line) => line === '' || !lines.has(line))
    .join('\n')
    .replace(/\n{3,}/g, '\n\n');
  return `${additions.trim()}\n\n${notes}`.trim();
}
