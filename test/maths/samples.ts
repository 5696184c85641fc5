// Arguments that find faults: the edges of each type, and seeded random values of every size.

import { integerRange } from "../../src/ir/evaluate.js";
import {
  BYTES,
  isFloat,
  toScalar,
  type FloatName,
  type IntName,
  type ScalarName,
  type ScalarValue,
} from "../../src/ir/scalars.js";

/** Uniform in [0, 1). */
export function randomSource(seed: number): () => number {
  let state = BigInt(seed);
  return () => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    return Number(state >> 11n) / 2 ** 53;
  };
}

export const LIMITS = {
  f32: { digits: 24, tiny: 2 ** -149, normal: 2 ** -126, huge: 2 ** 127 * (2 - 2 ** -23) },
  f64: { digits: 53, tiny: Number.MIN_VALUE, normal: 2 ** -1022, huge: Number.MAX_VALUE },
} as const;

export function floatEdges(type: FloatName): number[] {
  const { digits, tiny, normal, huge } = LIMITS[type];
  const nearOne = [1 - 2 ** -digits, 1, 1 + 2 ** (1 - digits)];
  const whole = [2 ** digits - 1, 2 ** digits, 2 ** 31, 2 ** 32, 2 ** 63, 2 ** 64];
  const sizes = [
    0,
    tiny,
    3 * tiny,
    normal,
    0.1,
    0.5,
    ...nearOne,
    1.5,
    2,
    2.5,
    3,
    255.5,
    ...whole,
    huge,
    Infinity,
  ];
  return [...sizes.flatMap((size) => [size, -size]), NaN].map((x) => toScalar(type, x) as number);
}

function integerEdges(type: IntName): ScalarValue[] {
  const [least, most] = integerRange(type);
  const bits = BigInt(8 * BYTES[type]);
  const small = [0n, 1n, 2n, 3n, 7n, 10n, bits - 1n, bits, 16_777_217n, (1n << 62n) + (1n << 38n) + 1n];
  const values = [...small, ...small.map((x) => -x), least, least + 1n, most - 1n, most, most / 2n + 1n];
  return [...new Set(values.map((x) => toScalar(type, x)))];
}

export function edges(type: ScalarName): ScalarValue[] {
  return type === "bool" ? [false, true] : isFloat(type) ? floatEdges(type) : integerEdges(type);
}

/** Of either sign, with every exponent from `low` to `high` as likely as any other. */
export function anySize(random: () => number, low: number, high: number): number {
  const size = (1 + random()) * 2 ** Math.floor(low + random() * (high - low));
  return random() < 0.5 ? -size : size;
}

export function randomValue(type: ScalarName, random: () => number): ScalarValue {
  if (type === "bool") return random() < 0.5;
  if (isFloat(type)) return toScalar(type, anySize(random, -8, random() < 0.5 ? 8 : 70));
  const word = () => BigInt(Math.floor(random() * 2 ** 32));
  const bits = ((word() << 32n) | word()) >> BigInt(64 - Math.ceil(random() * 8 * BYTES[type]));
  return toScalar(type, random() < 0.5 ? bits : -bits);
}

/** Every pair of edges, then random pairs. */
export function pairs(type: ScalarName, count: number): [ScalarValue[], ScalarValue[]] {
  const [special, random] = [edges(type), randomSource(1)];
  const more = () => Array.from({ length: count }, () => randomValue(type, random));
  return [
    [...special.flatMap(() => special), ...more()],
    [...special.flatMap((y) => special.map(() => y)), ...more()],
  ];
}
