import type { Awaitable } from "./device.js";

/** As `then`, but with no promise unless `value` is one. */
export function andThen<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  const isPromise = typeof (value as Promise<T> | undefined)?.then === "function";
  return isPromise ? (value as Promise<T>).then(next) : next(value as T);
}
