// Each of our columns against its peers.

import { msOf, type Grid, type Results } from "../results.js";
import { ROWS } from "../rows.js";

export const FUTHARK = ["futhark-multicore", "futhark-ispc", "futhark-opencl"];
export const JAVASCRIPT = ["plain", "jax-wasm", "tfjs-wasm", "gpujs"];

/** The sets of programs, by their grids in the results. */
export const SETS = {
  applications: "Applications",
  everyday: "Everyday jobs",
  everydaySmall: "Everyday jobs, small",
  table: "Kernels",
};

export interface Comparison {
  readonly set: keyof typeof SETS;
  readonly ours: string;
  readonly peers: readonly string[];
  readonly against: string;
}

const BEST_FUTHARK = { peers: FUTHARK, against: "Futhark's fastest backend" };
const MULTICORE = { peers: ["futhark-multicore"], against: "Futhark multicore" };
const OPENCL = { peers: ["futhark-opencl"], against: "Futhark opencl" };
const NUMPY = { peers: ["numpy"], against: "NumPy" };
const LOOP = { peers: ["plain-new"], against: "a plain loop" };

const againstFuthark = (set: Comparison["set"]): Comparison[] => [
  { set, ours: "native", ...BEST_FUTHARK },
  { set, ours: "cpu", ...MULTICORE },
  { set, ours: "opencl-cpu", ...BEST_FUTHARK },
  { set, ours: "opencl-gpu", ...OPENCL },
];

const againstLoops = (set: Comparison["set"]): Comparison[] =>
  ["auto", "cpu", "native", "opencl-cpu"].map((ours) => ({ set, ours, ...LOOP }));

const COMPARISONS: readonly Comparison[] = [
  ...againstFuthark("applications"),
  ...againstLoops("everyday"),
  ...againstLoops("everydaySmall"),
  ...againstFuthark("table"),
  { set: "table", ours: "cpu", peers: JAVASCRIPT, against: "the fastest JavaScript peer" },
  { set: "table", ours: "native", ...NUMPY },
  { set: "table", ours: "cpu", ...NUMPY },
  { set: "table", ours: "webgpu", peers: ["jax-webgpu", "tfjs-webgpu"], against: "the faster WebGPU peer" },
  { set: "table", ours: "run", ...LOOP },
];

/** The least time among these columns, if any has one. */
export function fastest(grid: Grid, columns: readonly string[], row: string): number | undefined {
  const times = columns.flatMap((column) => msOf(grid, column, row) ?? []);
  return times.length > 0 ? Math.min(...times) : undefined;
}

export interface Speedup {
  readonly row: string;
  readonly ratio: number;
}

export interface Finding extends Comparison {
  /** How many times faster we are on each row that both sides have, worst first. */
  readonly speedups: readonly Speedup[];
}

const ASIDE = ROWS.filter(({ aside }) => aside).map(({ name }) => name);

function speedupsIn(grid: Grid, { ours, peers }: Comparison): Speedup[] {
  return Object.keys(grid[ours] ?? {})
    .filter((row) => !ASIDE.includes(row))
    .flatMap((row) => {
      const [own, theirs] = [msOf(grid, ours, row), fastest(grid, peers, row)];
      return own && theirs ? [{ row, ratio: theirs / own }] : [];
    })
    .sort((a, b) => a.ratio - b.ratio);
}

/** The comparisons that this run has rows for. */
export const findings = (results: Results): Finding[] =>
  COMPARISONS.map((comparison) => ({
    ...comparison,
    speedups: speedupsIn(results[comparison.set], comparison),
  })).filter(({ speedups }) => speedups.length > 0);

export const geometricMean = (xs: readonly number[]): number =>
  Math.exp(xs.reduce((sum, x) => sum + Math.log(x), 0) / xs.length);

export const meanSpeedup = (speedups: readonly Speedup[]): number =>
  geometricMean(speedups.map(({ ratio }) => ratio));
