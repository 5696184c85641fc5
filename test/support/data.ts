// Seeded inputs.

import { mix } from "../fuzz/random.js";

export const range = (count: number): number[] => Array.from({ length: count }, (_, i) => i);

/** Whole numbers from `least` to `most`. */
export function integers(length: number, least: number, most: number, seed: number = 0): Int32Array {
  return new Int32Array(length).map((_, i) => least + (mix(seed, i) % (most - least + 1)));
}

/** Uniform in [0, 1). */
export function floats(length: number, seed: number = 0): Float32Array {
  return new Float32Array(length).map((_, i) => (mix(seed, i) >>> 8) / 2 ** 24);
}

export function matrix(rows: number, columns: number, seed: number = 0) {
  return { data: floats(rows * columns, seed), shape: [rows, columns] };
}

export function offsetsOf(lengths: ArrayLike<number>): Int32Array {
  const offsets = new Int32Array(lengths.length + 1);
  for (let i = 0; i < lengths.length; i++) offsets[i + 1] = offsets[i] + lengths[i];
  return offsets;
}

/** One less than, exactly, and one more than each power of two from 2^`least` to 2^`most`. */
export function aroundPowers(least: number, most: number): number[] {
  return range(most - least + 1).flatMap((k) => [-1, 0, 1].map((by) => 2 ** (least + k) + by));
}
