// Each of our columns against its peers, with the targets that the project holds itself to.

import { msOf, type Results } from "../results.js";
import { ROWS } from "../rows.js";

export interface Comparison {
  readonly ours: string;
  readonly peers: readonly string[];
  readonly against: string;
  /** Targets: for the geometric mean, and for every row. */
  readonly mean: number;
  readonly least?: number;
}

export const FUTHARK = ["futhark-multicore", "futhark-ispc", "futhark-opencl"];
export const JAVASCRIPT = ["plain", "jax-wasm", "tfjs-wasm", "gpujs"];

export const COMPARISONS: readonly Comparison[] = [
  { ours: "native", peers: FUTHARK, against: "Futhark's fastest backend", mean: 3.5, least: 1 },
  { ours: "opencl-cpu", peers: FUTHARK, against: "Futhark's fastest backend", mean: 2, least: 0.8 },
  { ours: "cpu", peers: ["futhark-multicore"], against: "Futhark multicore", mean: 2, least: 0.6 },
  { ours: "cpu", peers: JAVASCRIPT, against: "the fastest JavaScript peer", mean: 4, least: 1.3 },
  { ours: "opencl-gpu", peers: ["futhark-opencl"], against: "Futhark opencl", mean: 1, least: 0.4 },
  {
    ours: "webgpu",
    peers: ["jax-webgpu", "tfjs-webgpu"],
    against: "the faster WebGPU peer",
    mean: 1,
    least: 0.5,
  },
  { ours: "run", peers: ["plain-new"], against: "plain JavaScript", mean: 2 },
];

/** The least time among these columns, if any has one. */
export function fastest({ table }: Results, columns: readonly string[], row: string): number | undefined {
  const times = columns.flatMap((column) => msOf(table, column, row) ?? []);
  return times.length > 0 ? Math.min(...times) : undefined;
}

export interface Speedup {
  readonly row: string;
  readonly ratio: number;
}

/** How many times faster we are on each row that both sides have, worst first. */
export function speedups(results: Results, ours: string, peers: readonly string[]): Speedup[] {
  return ROWS.filter(({ aside }) => !aside)
    .flatMap(({ name: row }) => {
      const [own, theirs] = [fastest(results, [ours], row), fastest(results, peers, row)];
      return own && theirs ? [{ row, ratio: theirs / own }] : [];
    })
    .sort((a, b) => a.ratio - b.ratio);
}

export const geometricMean = (rows: readonly Speedup[]): number =>
  Math.exp(rows.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / rows.length);
