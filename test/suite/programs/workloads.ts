// Small inputs for each program of the benchmark.

import * as workloads from "../../../bench/workloads.js";
import { floats, integers, matrix, offsetsOf } from "../../support/data.js";

const vectors = (count: number, n: number) => Array.from({ length: count }, (_, seed) => floats(n, seed));

function sparse(lengths: ArrayLike<number>, columns: number): unknown[] {
  const offsets = offsetsOf(lengths);
  const entries = offsets[lengths.length];
  const data = { column: integers(entries, 0, columns - 1), value: floats(entries, 1) };
  return [{ offsets, data }, floats(columns, 2)];
}

/** Points in tight, distant clumps, so that no rounding can change the centre that a point is nearest. */
function clumps(k: number, rounds: number, n: number, dimensions: number): unknown[] {
  const points = matrix(n, dimensions);
  const data = points.data.map((x, i) => x + 20 * (Math.floor(i / dimensions) % k));
  return [k, rounds, { ...points, data }];
}

const LENGTHS = [0, 67, 1029, 70_001];

/** The first two inputs of each are small enough for an interpreter of kernels. */
export const INPUTS: Readonly<Record<keyof typeof workloads, unknown[][]>> = {
  saxpy: LENGTHS.map((n) => [1.5, ...vectors(2, n)]),
  dot: LENGTHS.map((n) => vectors(2, n)),
  blackscholes: [0, 67, 9001].map((n) => vectors(2, n)),
  prefix: LENGTHS.map((n) => [integers(n, -100, 100)]),
  keep: LENGTHS.map((n) => vectors(1, n)),
  histogram: LENGTHS.map((n) => [integers(n, 0, 2 ** 20)]),
  mss: LENGTHS.map((n) => [integers(n, -100, 100)]),
  rowsums: [
    [0, 4],
    [5, 67],
    [4, 0],
    [2049, 16],
    [3, 20_011],
    [130, 130],
  ].map(([n, m]) => [matrix(n, m)]),
  matmul: [
    [2, 0, 3],
    [9, 17, 5],
    [0, 3, 2],
    [64, 64, 64],
    [67, 35, 81],
    [1, 1500, 2],
  ].map(([n, k, m]) => [matrix(n, k), matrix(k, m, 1)]),
  // With these sides the coordinates are short binary fractions, and no orbit comes near the bound.
  mandelbrot: [
    [0, 5],
    [8, 9],
    [1, 0],
    [64, 12],
  ],
  nbody: [0, 19, 1, 259].map((n) => vectors(3, n)),
  heat: [
    [2, 0, 3],
    [2, 5, 19],
    [0, 4, 4],
    [1, 1, 70],
    [3, 67, 130],
  ].map(([steps, n, m]) => [steps, matrix(n, m)]),
  kmeans: [clumps(2, 0, 5, 3), clumps(3, 2, 21, 5), clumps(16, 3, 700, 16)],
  spmv: [sparse([], 1), sparse([3, 0, 70, 1], 9), sparse([...integers(900, 0, 9), 20_011, 0, 4], 500)],
  sort: [0, 67, 1, 20_011].map((n) => [new Uint32Array(integers(n, -(2 ** 31), 2 ** 31 - 1).buffer)]),
};

/** The others are exact. The forces of `nbody` are in the thousands, and cancel. */
export const TOLERANCES: Record<string, number> = {
  saxpy: 1e-6,
  dot: 1e-5,
  blackscholes: 1e-4,
  rowsums: 1e-5,
  matmul: 1e-5,
  nbody: 1e-3,
  heat: 1e-6,
  kmeans: 1e-5,
  spmv: 1e-5,
};

export const WORKLOADS = Object.entries(INPUTS).map(([name, inputs]) => ({
  name,
  program: workloads[name as keyof typeof workloads] as unknown as typeof workloads.prefix,
  inputs: inputs as [never][],
}));
