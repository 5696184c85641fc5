// Seeded inputs of the applications.

import type { Numbers, Shaped } from "../columns/runner.js";

/** Xorshift, uniform in [0, 1). */
function rng(seed: number): () => number {
  let s = seed | 0 || 1;
  return () => {
    s ^= s << 13;
    s ^= s >>> 17;
    s ^= s << 5;
    return (s >>> 8) / 2 ** 24;
  };
}

function fill<T extends Numbers>(out: T, seed: number, f: (u: number) => number): T {
  const next = rng(seed * 2654435761);
  for (let i = 0; i < out.length; i++) out[i] = f(next());
  return out;
}

export const floats = (n: number, seed = 1): Float32Array => fill(new Float32Array(n), seed, (u) => u);

export const doubles = (n: number, seed = 1): Float64Array => fill(new Float64Array(n), seed, (u) => u);

export const between = (n: number, lo: number, hi: number, seed: number): Float32Array =>
  floats(n, seed).map((u) => lo + u * (hi - lo));

export const ints = (n: number, lo: number, hi: number, seed = 1): Int32Array =>
  fill(new Int32Array(n), seed, (u) => lo + Math.floor(u * (hi - lo)));

export function words(n: number, seed = 1): Uint32Array {
  const next = rng(seed * 7919);
  return Uint32Array.from({ length: n }, () => ((next() * 2 ** 16) << 16) | (next() * 2 ** 16));
}

export const shaped = (data: Numbers, ...shape: number[]): Shaped => ({ data, shape });

export const matrix = (h: number, w: number, seed = 1): Shaped => shaped(floats(h * w, seed), h, w);

/** An undirected graph with `n * half` edges, whose ends lie within `reach` of each other. */
export function graph(
  n: number,
  half: number,
  reach: number,
  self = false,
): [offsets: Int32Array, edges: Int32Array] {
  const to = ints(n * half, 1, Math.min(reach, n), 3).map((d, k) => (Math.floor(k / half) + d) % n);
  const each = (f: (from: number, to: number) => void): void => {
    if (self) for (let v = 0; v < n; v++) f(v, v);
    to.forEach((u, k) => {
      const v = Math.floor(k / half);
      f(u, v);
      f(v, u);
    });
  };
  const offsets = new Int32Array(n + 1);
  each((v) => offsets[v + 1]++);
  for (let v = 0; v < n; v++) offsets[v + 1] += offsets[v];
  const next = offsets.slice();
  const edges = new Int32Array(offsets[n]);
  each((v, u) => (edges[next[v]++] = u));
  return [offsets, edges];
}
