import { CTError } from './errors.js';

export function invalidOption(message: string, options?: ErrorOptions): CTError {
  return new CTError('ERR_INVALID_OPTION', message, options);
}

/** By the depth of its prototype, so that one from another realm counts too. */
function isPlainObject(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Every default is the open or the forgetful choice, so an option that is misspelt or misplaced is not passed over. */
export function checkOptionNames<Options extends object>(options: Options, names: readonly (keyof Options)[]): void {
  if (!isPlainObject(options)) throw invalidOption(`Expected an object of options: { ${names.join(', ')} }.`);
  const unknown = Object.keys(options).find((name) => !names.includes(name as keyof Options));
  if (unknown !== undefined) {
    throw invalidOption(`There is no option ${JSON.stringify(unknown)}. There are ${names.join(', ')}.`);
  }
}
