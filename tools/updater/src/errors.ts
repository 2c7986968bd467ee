/** Each code, and the exit status that goes with it: 1 for a refusal or a failure, 2 for bad usage or input. */
const EXIT_STATUS = {
  ERR_USAGE: 2,
  ERR_BAD_FILE: 2,
  ERR_BAD_CERTDATA: 2,
  ERR_BAD_ONECRL: 2,
  ERR_NO_NSS_VERSION: 2,
  ERR_TOO_LARGE: 2,
  ERR_OLDER_NSS: 1,
  ERR_OLDER_ONECRL: 1,
  ERR_MASS_REMOVAL: 1,
  ERR_UNKNOWN_CONSTRAINT: 1,
  ERR_NOT_FOUND: 1,
  ERR_DOWNLOAD: 1,
  ERR_GITHUB: 1,
  ERR_PERMISSION: 1,
  ERR_CONFLICT: 1,
  ERR_CI_FAILED: 1,
  ERR_NOT_SHOWN: 1,
  ERR_SETUP: 1,
  ERR_COMMAND: 1,
} as const;

export type ErrorCode = keyof typeof EXIT_STATUS;

export class UpdaterError extends Error {
  override readonly name = 'UpdaterError';
  readonly code: ErrorCode;
  readonly exitStatus: number;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
    this.exitStatus = EXIT_STATUS[code];
  }
}

export function hasCode(error: unknown, code: ErrorCode | 'ENOENT'): boolean {
  return typeof error === 'object' && error !== null && 'code' in error && error.code === code;
}

export function messageOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'message' in error ? String(error.message) : String(error);
}
