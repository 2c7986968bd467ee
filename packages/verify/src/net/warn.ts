const given = new Set<string>();

/** Says once in a thread's life that something which was asked for is not done. */
export function warnOnce(code: string, message: string): void {
  if (given.has(message)) return;
  given.add(message);
  process.emitWarning(`@x/verify: ${message}`, { code });
}
