/** Continues at once with a value, and later with a promise: a verdict that need not wait must not. */
export function andThen<T, U>(value: T | Promise<T>, next: (value: T) => U | Promise<U>): U | Promise<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** The same for `try` and `catch`. */
export function orElse<T>(work: () => T | Promise<T>, recover: (error: unknown) => T): T | Promise<T> {
  try {
    const value = work();
    return value instanceof Promise ? value.catch(recover) : value;
  } catch (error) {
    return recover(error);
  }
}
