// The rows of the table: a program of workloads.ts, its inputs, and how close its result must be.

import { floats, integers, matrix, sparseMatrix, words, type Argument } from "./inputs.js";
import type * as workloads from "./workloads.js";

export type Program = keyof typeof workloads;

export interface Row {
  readonly name: string;
  readonly program: Program;
  /** The input at full size, in words. */
  readonly size: string;
  /** The arguments, with `scale` times the elements of the full size. */
  inputs(scale: number): Argument[];
  /** How much the work grows when the elements grow by a factor: that factor to this power. Default 1. */
  readonly order?: number;
  /** Bytes read and written at full size, where memory is the limit. */
  readonly traffic?: number;
  /** The relative error allowed. Default: none. */
  readonly tolerance?: number;
  /** The error that one long chain of `f32` additions gives. A peer within it is timed, and marked. */
  readonly chainTolerance?: number;
  /** The share of elements that may differ, because rounding decides them. */
  readonly outliers?: number;
  /** Only kenaz runs it, and the means leave it out. */
  readonly aside?: boolean;
}

const N = 2 ** 24;
const count = (full: number, scale: number): number => Math.round(full * scale);
const side = (full: number, scale: number): number => Math.round(full * Math.sqrt(scale));
const vectors = (how: number, n: number): Argument[] =>
  Array.from({ length: how }, (_, k) => floats(k + 1, n));
const steps = (scale: number): Argument[] => [integers(1, count(N, scale), -100, 101)];
const rowsums = { program: "rowsums", traffic: 4 * N, tolerance: 1e-4, chainTolerance: 1e-2 } as const;

export const ROWS: readonly Row[] = [
  {
    name: "saxpy",
    program: "saxpy",
    size: "2^24",
    inputs: (scale) => [2.5, ...vectors(2, count(N, scale))],
    traffic: 12 * N,
    tolerance: 1e-6,
  },
  {
    name: "dot",
    program: "dot",
    size: "2^24",
    inputs: (scale) => vectors(2, count(N, scale)),
    traffic: 8 * N,
    tolerance: 1e-5,
    chainTolerance: 5e-2,
  },
  {
    name: "blackscholes",
    program: "blackscholes",
    size: "2^22",
    inputs: (scale) => vectors(2, count(2 ** 22, scale)),
    tolerance: 1e-4,
  },
  { name: "prefix", program: "prefix", size: "2^24", inputs: steps, traffic: 8 * N },
  {
    name: "keep",
    program: "keep",
    size: "2^24",
    inputs: (scale) => vectors(1, count(N, scale)),
    traffic: 6 * N,
  },
  {
    name: "histogram",
    program: "histogram",
    size: "2^24, 256 bins",
    inputs: (scale) => [integers(1, count(N, scale), 0, 2 ** 20)],
    traffic: 4 * N,
  },
  { name: "mss", program: "mss", size: "2^24", inputs: steps, traffic: 4 * N },
  {
    ...rowsums,
    name: "rowsums-tall",
    size: "2^20 × 16",
    inputs: (scale) => [matrix(1, count(2 ** 20, scale), 16)],
  },
  {
    ...rowsums,
    name: "rowsums-square",
    size: "4096²",
    inputs: (scale) => [matrix(1, side(4096, scale), side(4096, scale))],
    aside: true,
  },
  {
    ...rowsums,
    name: "rowsums-wide",
    size: "16 × 2^20",
    inputs: (scale) => [matrix(1, 16, count(2 ** 20, scale))],
  },
  {
    name: "matmul",
    program: "matmul",
    size: "1024²",
    inputs: (scale) => [1, 2].map((seed) => matrix(seed, side(1024, scale), side(1024, scale))),
    order: 1.5,
    tolerance: 1e-4,
  },
  {
    name: "mandelbrot",
    program: "mandelbrot",
    size: "1024², depth 256",
    inputs: (scale) => [side(1024, scale), 256],
    outliers: 0.005,
  },
  {
    // The elements that scale are the pairs of bodies.
    name: "nbody",
    program: "nbody",
    size: "8192",
    inputs: (scale) => vectors(3, side(8192, scale)),
    tolerance: 1e-3,
  },
  {
    name: "heat",
    program: "heat",
    size: "2048², 20 steps",
    inputs: (scale) => [20, matrix(1, side(2048, scale), side(2048, scale))],
    tolerance: 1e-5,
  },
  {
    // A point that rounding gives to another centre moves both centres, and so further points.
    name: "kmeans",
    program: "kmeans",
    size: "2^18 × 16, k 16, 5 rounds",
    inputs: (scale) => [16, 5, matrix(1, count(2 ** 18, scale), 16)],
    tolerance: 1e-2,
  },
  {
    name: "spmv",
    program: "spmv",
    size: "2^19 uneven rows",
    inputs: (scale) => [sparseMatrix(1, count(2 ** 19, scale)), floats(4, count(2 ** 19, scale))],
    tolerance: 1e-4,
  },
  { name: "sort", program: "sort", size: "2^22 u32", inputs: (scale) => [words(1, count(2 ** 22, scale))] },
];

export const rowNamed = (name: string): Row => ROWS.find((row) => row.name === name)!;
