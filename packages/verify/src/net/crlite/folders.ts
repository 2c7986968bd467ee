// Where a cache is, when nobody says.
import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { invalidArgument, VerifyError } from '../../errors.js';
import { readBounded } from './files.js';

const MAX_CONFIG_BYTES = 64 * 1024;

/** Each is a base, which may be unknown, and the names below it. */
type Place = readonly [base: string | undefined, ...names: string[]];

export function readFolder(dir: string): string {
  if (typeof dir !== 'string' || dir === '' || dir.includes('\0'))
    throw invalidArgument('dir', 'the path of a folder', dir);
  return resolve(dir);
}

/** The one that an update writes. It is not upki's, whose checks go by an index that we do not keep. */
export function ownFolder(): string {
  const [folder] = pathsOf([ownPlace()]);
  if (folder !== undefined) return folder;
  throw new VerifyError('ERR_CRLITE_UPDATE', 'This user has no home folder for a CRLite cache. Set XDG_CACHE_HOME.');
}

/** Ours, and those in which upki may keep its own. */
export function defaultFolders(): string[] {
  const { configs, caches } = upkiPlaces();
  const configured = pathsOf(configs).map((folder): Place => [configuredCache(join(folder, 'config.toml'))]);
  const upki = pathsOf([...configured, ...caches]).map((folder) => join(folder, 'revocation'));
  return [...new Set([...pathsOf([ownPlace()]), ...upki])];
}

function ownPlace(): Place {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const usual =
    process.platform === 'win32' ? LOCALAPPDATA : inHome(process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  return [absolute(XDG_CACHE_HOME) ?? usual, 'x-verify', 'revocation'];
}

/** The user's, then the system's. */
function upkiPlaces(): { configs: Place[]; caches: Place[] } {
  const { XDG_CACHE_HOME, XDG_CONFIG_HOME, APPDATA, LOCALAPPDATA, ProgramData } = process.env;
  switch (process.platform) {
    case 'win32':
      return {
        configs: [
          [APPDATA, 'rustls/upki/config'],
          [ProgramData, 'rustls/upki'],
        ],
        caches: [
          [LOCALAPPDATA, 'rustls/upki/cache'],
          [ProgramData, 'rustls/upki/cache'],
        ],
      };
    case 'darwin':
      return {
        configs: [[inHome('Library/Application Support/dev.rustls.upki')], ['/Library/Application Support/upki']],
        caches: [[inHome('Library/Caches/dev.rustls.upki')], ['/Library/Caches/dev.rustls.upki']],
      };
    default:
      return {
        configs: [[absolute(XDG_CONFIG_HOME) ?? inHome('.config'), 'upki'], ['/etc/upki']],
        caches: [[absolute(XDG_CACHE_HOME) ?? inHome('.cache'), 'upki'], ['/var/cache/upki']],
      };
  }
}

/** The `cache-dir` of upki's configuration, which is TOML. What is wrong with that file is for upki to say. */
function configuredCache(path: string): string | undefined {
  try {
    const text = new TextDecoder().decode(readBounded(path, MAX_CONFIG_BYTES));
    const [, basic, literal] =
      /^[ \t]*["']?cache-dir["']?[ \t]*=[ \t]*(?:("(?:[^"\\\n]|\\.)*")|'([^'\n]*)')/m.exec(text) ?? [];
    return basic === undefined ? literal : JSON.parse(basic);
  } catch {
    return undefined;
  }
}

function pathsOf(places: readonly Place[]): string[] {
  return places.flatMap(([base, ...names]) => (base && isAbsolute(base) ? [join(base, ...names)] : []));
}

function absolute(path: string | undefined): string | undefined {
  return path && isAbsolute(path) ? path : undefined;
}

/** A container's user may have no home. */
function inHome(path: string): string | undefined {
  try {
    return join(homedir(), path);
  } catch {
    return undefined;
  }
}
