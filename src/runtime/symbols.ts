// Some browsers lack the symbols of `using`. Compilers that translate it look for these registered ones there.

export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for("Symbol.dispose");
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose =
  Symbol.asyncDispose ?? Symbol.for("Symbol.asyncDispose");

/** The method that `console.log` calls in Node, Deno and Bun. */
export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");
