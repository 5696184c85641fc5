// Checks of a call as a whole, for what JavaScript would drop in silence.

import { describeValue, refuse } from "./values.js";

/** `configs.map(newContext)` passes an index and the list too, which the user never meant to give. */
function isFromIteration(args: readonly unknown[]): boolean {
  return args.length === 3 && typeof (args[2] as unknown[] | undefined)?.forEach === "function";
}

/** Refuses any argument of `name` past the first `most`, unless it is undefined. */
export function checkNoSurplus(name: string, most: number, args: readonly unknown[]): void {
  if (args.slice(most).every((arg) => arg === undefined) || (most === 1 && isFromIteration(args))) return;
  refuse(() => name, `at most ${most} argument${most === 1 ? "" : "s"}`, String(args.length));
}

/** Refuses a list, a `Map`, a promise and the like, which would read as an object with no options set. */
export function checkOptionsObject(name: string, options: unknown): void {
  const isObject = typeof options === "object" && options !== null;
  if (isObject && !(Symbol.iterator in options) && !("then" in options)) return;
  refuse(() => name, "an object of options", describeValue(options));
}
