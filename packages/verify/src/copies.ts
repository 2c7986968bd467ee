/**
 * Makes `instanceof` know a class's instances from other copies of this package, and from its other module format.
 * A subclass keeps the usual meaning.
 */
export function recognizeAcrossCopies(type: object, isInstance: (value: unknown) => boolean): void {
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: object, value: unknown): boolean {
      return Function.prototype[Symbol.hasInstance].call(this, value) || (this === type && isInstance(value));
    },
  });
}
