// The other backends are held to the reference, so here it is held to answers worked out without it.

import { expect, test } from "vitest";
import * as workloads from "../../bench/workloads.js";
import { run, tensor, type Entry, type I32 } from "../lang/support.js";

// prettier-ignore
const CASES: Record<keyof typeof workloads, [args: unknown[], expected: unknown]> = {
  saxpy: [[2, [1, 2], [10, 20]], [12, 24]],
  dot: [[[1, 2], [3, 4]], 11],
  // An at-the-money call for 0.25 years, at 2% interest and 30% volatility.
  blackscholes: [[[0.4], [0]], [expect.closeTo(0.9325, 3)]],
  prefix: [[[1, -2, 3]], [1, -1, 2]],
  keep: [[[0.75, 0.5, 1]], [0.75, 1]],
  histogram: [[[1, 257, 0]], [1, 2, ...new Array(254).fill(0)]],
  mss: [[[1, -2, 3, 4, -1, 5, -6, 1]], 11],
  rowsums: [[[[1, 2], [3, 4]]], [3, 7]],
  matmul: [[[[1, 2], [3, 4]], [[5], [6]]], tensor([2, 1], [17, 39])],
  mandelbrot: [[2, 9], tensor([2, 2], [1, 2, 1, 9])],
  nbody: [[[0, 1], [0, 0], [0, 0]], [[1, -1].map((sign) => expect.closeTo(sign * 1.01 ** -1.5, 5)), [0, 0], [0, 0]]],
  heat: [[1, [[5, 0], [0, 0]]], tensor([2, 2], [3, 1, 1, 0])],
  kmeans: [[2, 3, [[0], [1], [5], [6]]], tensor([2, 1], [0.5, 5.5])],
  spmv: [[[[{ column: 1, value: 2 }, { column: 0, value: 1 }], []], [1, 4]], [9, 0]],
  sort: [[[3, 2 ** 32 - 1, 0]], [0, 3, 2 ** 32 - 1]],
};

test.each(Object.entries(workloads))("%s", (name, program) => {
  const [args, expected] = CASES[name as keyof typeof workloads];
  expect(run(program as Entry<I32[], unknown>, ...(args as number[]))).toEqual(expected);
});
