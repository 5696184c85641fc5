// The values of each scalar type at which operations tend to go wrong.

import * as kenaz from "../../src/index.js";
import { BYTES, isFloat, toScalar, TYPED_ARRAYS } from "../../src/ir/scalars.js";
import type { ScalarName, ScalarValue, TypedArray } from "../../src/ir/scalars.js";

export const SCALAR_NAMES = Object.keys(BYTES) as ScalarName[];

/** For programs that are written once for every type. */
export const typeNamed = (name: ScalarName) => kenaz[name] as typeof kenaz.i32;

export function typed(name: ScalarName, values: readonly ScalarValue[]): TypedArray {
  const data = new TYPED_ARRAYS[name](values.length);
  data.set(values as never);
  return data;
}

const FLOAT_SIZES = [
  0,
  0.3,
  0.5,
  1,
  1.5,
  2.5,
  3,
  7,
  127.5,
  128,
  255.9,
  256,
  32_768,
  65_535.5,
  2 ** 23 + 1,
  1e20,
];
const FLOAT_POWERS = [31, 32, 63, 64].flatMap((bits) => [2 ** bits, 2 ** bits * (1 - 2 ** -24)]);
const SMALL_INTEGERS = [0n, 1n, 2n, 3n, 7n, 31n, 33n, 64n, 16_777_217n, 0x1234_5678_9abc_def1n];

export function edgeValues(name: ScalarName): ScalarValue[] {
  if (name === "bool") return [false, true];
  if (isFloat(name)) {
    const sizes = [...FLOAT_SIZES, ...FLOAT_POWERS, 0.5 - 2 ** -25, Infinity];
    return [NaN, ...sizes.flatMap((size) => [size, -size])].map((value) => toScalar(name, value));
  }
  const powers = [7n, 15n, 31n, 32n, 63n].flatMap((bits) => [-1n, 0n, 1n].map((by) => (1n << bits) + by));
  // This one rounds wrongly to f32 if it goes through a double.
  const nearTie = (1n << 60n) + (1n << 36n) + 1n;
  const values = [...SMALL_INTEGERS, ...powers, nearTie].flatMap((size) => [size, -size]);
  return [...new Set(values.map((value) => toScalar(name, value)))];
}
