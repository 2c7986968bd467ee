/** Two to four numbers, and " Beta" before their release. */
export const NSS_VERSION = /^\d+(\.\d+){1,3}( Beta)?$/;

/** The version that the text of nss.h defines. */
export function versionInHeader(header: string): string | undefined {
  const version = /^\s*#\s*define\s+NSS_VERSION\s+"([^"]*)"/m.exec(header)?.[1];
  return version !== undefined && NSS_VERSION.test(version) ? version : undefined;
}

function rank(version: string): number[] {
  const [numbers = '', beta] = version.split(' ');
  const [major = 0, minor = 0, patch = 0, build = 0] = numbers.split('.').map(Number);
  return [major, minor, patch, build, beta === undefined ? 1 : 0];
}

export function isOlder(version: string, than: string): boolean {
  const other = rank(than);
  const differences = rank(version).map((part, index) => part - (other[index] ?? 0));
  return (differences.find((difference) => difference !== 0) ?? 0) < 0;
}
