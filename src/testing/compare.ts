// Compares two results, in the forms that `run` returns.

import { show } from "./show.js";

export interface Difference {
  /** As it would be written in code, such as `.total[3]`. */
  readonly path: string;
  readonly actual: unknown;
  readonly expected: unknown;
}

/** Whether two unequal floats are near enough. `path` leads to the scalar or array that holds them. */
export type Closeness = (actual: number, expected: number, path: string) => boolean;

type Fields = Readonly<Record<string, unknown>>;

const same = (a: unknown, b: unknown): boolean => a === b || Object.is(a, b);

function differenceInArrays(
  actual: ArrayLike<unknown>,
  expected: ArrayLike<unknown>,
  path: string,
  close: Closeness,
): Difference | undefined {
  if (actual.length !== expected.length) {
    return { path: `${path}.length`, actual: actual.length, expected: expected.length };
  }
  for (let i = 0; i < expected.length; i++) {
    if (same(actual[i], expected[i]) || close(actual[i] as number, expected[i] as number, path)) continue;
    return { path: `${path}[${i}]`, actual: actual[i], expected: expected[i] };
  }
  return undefined;
}

/** NaN equals NaN, and zero's sign does not count. */
export function firstDifference(
  actual: unknown,
  expected: unknown,
  close: Closeness = () => false,
  path: string = "",
): Difference | undefined {
  if (typeof expected !== "object" || expected === null) {
    const agrees = same(actual, expected) || close(actual as number, expected as number, path);
    return agrees ? undefined : { path, actual, expected };
  }
  if (actual?.constructor !== expected.constructor) return { path, actual, expected };
  if (ArrayBuffer.isView(expected)) {
    return differenceInArrays(actual as Int32Array, expected as Int32Array, path, close);
  }
  // A shape goes before its data, as it explains the difference best.
  const keys = new Set(["shape", ...Object.keys(expected), ...Object.keys(actual as object)]);
  for (const key of keys) {
    const step = Array.isArray(expected) ? `[${key}]` : `.${key}`;
    const found = firstDifference((actual as Fields)[key], (expected as Fields)[key], close, path + step);
    if (found) return found;
  }
  return undefined;
}

export function describeDifference(
  { path, actual, expected }: Difference,
  source: string = "the reference gives",
): string {
  return `result${path} is ${show(actual)}, but ${source} ${show(expected)}`;
}
