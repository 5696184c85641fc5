// Seeded inputs.

import { mix } from "../fuzz/random.js";

export const range = (count: number): number[] => Array.from({ length: count }, (_, i) => i);

/** A generator of 32-bit words, quick enough for millions. */
function words(seed: number): () => number {
  const { imul } = Math;
  let state = mix(seed, 0);
  return () => {
    state = (imul(state, 747_796_405) + 1) | 0;
    const word = imul(state ^ (state >>> 16), 0x45d9f3b);
    return (word ^ (word >>> 15)) >>> 0;
  };
}

/** Whole numbers from `least` to `most`. */
export function integers(length: number, least: number, most: number, seed: number = 0): Int32Array {
  const next = words(seed);
  return new Int32Array(length).map(() => least + (next() % (most - least + 1)));
}

/** Uniform in [0, 1). */
export function floats(length: number, seed: number = 0): Float32Array {
  const next = words(seed);
  return new Float32Array(length).map(() => (next() >>> 8) / 2 ** 24);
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
