// GPU.js in its WebAssembly mode, asynchronous so that it uses threads. A kernel computes one cell of its
// output, and the library's manual advises against rewriting scans, filters and histograms in that form.
// The mode has no resident arrays, so these times include its copies.

import { createRequire } from "node:module";
import { resolve } from "node:path";
import type { Argument, Matrix, SparseMatrix } from "../inputs.js";
import type { Outputs } from "../plain.js";
import type { Program } from "../rows.js";
import { packageVersion } from "./browser.js";
import type { Job, Runner } from "./runner.js";

/** As much of the library as is used here. Its own declarations lack this mode. */
type Cells = Float32Array | Float32Array[];
interface Kernel {
  (...args: unknown[]): Promise<Cells>;
  kernel: { fallbackReason?: string };
}
interface Gpu {
  createKernel(source: string, settings: object): Kernel;
  createPipeline(plan: (start: unknown) => unknown): (start: unknown) => Promise<Cells>;
  destroy(): Promise<void>;
}
const { GPU, input } = createRequire(resolve("package.json"))("gpu.js") as {
  GPU: new (settings: object) => Gpu;
  input(data: Float32Array, size: number[]): unknown;
};

type Compute = () => Promise<Cells[]>;

/** Kernels are given as text, since the library parses their source and a TypeScript loader rewrites it. */
function kernel(gpu: Gpu, parameters: string, body: string, output: number[], settings = {}): Kernel {
  const all = { output, asyncMode: true, loopMaxIterations: 2 ** 30, ...settings };
  return gpu.createKernel(`function (${parameters}) { const i = this.thread.x; ${body} }`, all);
}

const calling =
  (made: Kernel, ...args: unknown[]): Compute =>
  async () => {
    const cells = await made(...args);
    if (made.kernel.fallbackReason) throw new Error(`It left WebAssembly: ${made.kernel.fallbackReason}`);
    return [cells];
  };

const grid = ({ data, shape: [height, width] }: Matrix): unknown => input(data, [width, height]);

const NORMAL_CDF = `function normalCdf(d) {
  const k = 1 / (1 + 0.2316419 * Math.abs(d));
  const poly = k * (0.31938153 + k * (-0.356563782 + k * (1.781477937 + k * (-1.821255978 + k * 1.330274429))));
  const tail = 0.39894228 * Math.exp(-0.5 * d * d) * poly;
  return d > 0 ? 1 - tail : tail;
}`;

const programs: Partial<Record<Program, (gpu: Gpu, ...args: never[]) => Compute>> = {
  saxpy: (gpu, a: number, xs: Float32Array, ys: Float32Array) =>
    calling(kernel(gpu, "a, xs, ys", "return a * xs[i] + ys[i];", [xs.length]), a, xs, ys),

  dot(gpu, xs: Float32Array, ys: Float32Array) {
    const parts = 4096;
    const chunk = xs.length / parts;
    const body = `let sum = 0;
      for (let k = 0; k < ${chunk}; k++) sum += xs[i * ${chunk} + k] * ys[i * ${chunk} + k];
      return sum;`;
    const partial = calling(kernel(gpu, "xs, ys", body, [parts]), xs, ys);
    return async () => [Float32Array.of(((await partial())[0] as Float32Array).reduce((a, b) => a + b))];
  },

  blackscholes(gpu, us: Float32Array, vs: Float32Array) {
    const body = `const spot = 5 + 25 * us[i];
      const years = 0.25 + 9.75 * vs[i];
      const spread = 0.3 * Math.sqrt(years);
      const d1 = (Math.log(spot / 15) + 0.065 * years) / spread;
      return spot * normalCdf(d1) - 15 * Math.exp(-0.02 * years) * normalCdf(d1 - spread);`;
    return calling(kernel(gpu, "us, vs", body, [us.length], { functions: [NORMAL_CDF] }), us, vs);
  },

  rowsums(gpu, rows: Matrix) {
    const body = `let sum = 0; for (let j = 0; j < ${rows.shape[1]}; j++) sum += rows[i][j]; return sum;`;
    return calling(kernel(gpu, "rows", body, [rows.shape[0]]), grid(rows));
  },

  matmul(gpu, a: Matrix, b: Matrix) {
    const body = `let sum = 0;
      for (let k = 0; k < ${a.shape[1]}; k++) sum += a[this.thread.y][k] * b[k][i];
      return sum;`;
    return calling(kernel(gpu, "a, b", body, [b.shape[1], a.shape[0]]), grid(a), grid(b));
  },

  mandelbrot(gpu, side: number, depth: number) {
    const body = `const re = (3 * i) / side - 2;
      const im = (3 * this.thread.y) / side - 1.5;
      let x = 0.0, y = 0.0, k = 0;
      while (k < depth && x * x + y * y < 4) {
        const next = x * x - y * y + re;
        y = 2 * x * y + im;
        x = next;
        k++;
      }
      return k;`;
    return calling(kernel(gpu, "side, depth", body, [side, side]), side, depth);
  },

  nbody(gpu, xs: Float32Array, ys: Float32Array, zs: Float32Array) {
    const body = `let ax = 0.0, ay = 0.0, az = 0.0;
      const x = xs[i], y = ys[i], z = zs[i];
      for (let j = 0; j < ${xs.length}; j++) {
        const dx = xs[j] - x, dy = ys[j] - y, dz = zs[j] - z;
        const r = 1 / Math.sqrt(dx * dx + dy * dy + dz * dz + 0.01);
        const s = r * r * r;
        ax += dx * s;
        ay += dy * s;
        az += dz * s;
      }
      return [ax, ay, az];`;
    const pulls = calling(kernel(gpu, "xs, ys, zs", body, [xs.length]), xs, ys, zs);
    return async () => {
      const [triples] = (await pulls()) as Float32Array[][];
      return [0, 1, 2].map((axis) => Float32Array.from(triples, (triple) => triple[axis]));
    };
  },

  heat(gpu, steps: number, start: Matrix) {
    const [height, width] = start.shape;
    const body = `const y = this.thread.y;
      return 0.2 * (u[y][i] + u[Math.max(y - 1, 0)][i] + u[Math.min(y + 1, ${height - 1})][i]
        + u[y][Math.max(i - 1, 0)] + u[y][Math.min(i + 1, ${width - 1})]);`;
    const diffuse = kernel(gpu, "u", body, [width, height]);
    const solve = gpu.createPipeline((u) => {
      for (let step = 0; step < steps; step++) u = diffuse(u);
      return u;
    });
    return async () => [await solve(grid(start))];
  },

  spmv(gpu, { offsets, data }: SparseMatrix, xs: Float32Array) {
    const body = `let sum = 0;
      const end = offsets[i + 1];
      for (let at = offsets[i]; at < end; at++) sum += values[at] * xs[columns[at]];
      return sum;`;
    // Its arrays are floats, which hold these indices exactly.
    const indices = [offsets, data.column].map((array) => Float32Array.from(array));
    return calling(
      kernel(gpu, "offsets, columns, values, xs", body, [xs.length]),
      ...indices,
      data.value,
      xs,
    );
  },
};

const flatten = (cells: Cells): Outputs[number] =>
  Array.isArray(cells) ? cells.flatMap((row) => Array.from(row)) : cells;

export function open(): Runner {
  return {
    version: `${packageVersion("gpu.js")}, threads`,
    lacks: (program) => !programs[program],
    prepare(program, args: Argument[]): Job<Cells[]> {
      const gpu = new GPU({ mode: "webasm" });
      const run = programs[program]!(gpu, ...(args as never[]));
      return { run, read: (results) => results.map(flatten), close: () => gpu.destroy() };
    },
  };
}
