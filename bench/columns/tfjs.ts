// TensorFlow.js, with temporaries under `tidy`. It has no u32 and no reduction by a user's operator.

import type { WebGPUBackend } from "@tensorflow/tfjs-backend-webgpu";
import * as tf from "@tensorflow/tfjs-core";
import type { Argument, SparseMatrix } from "../inputs.js";
import type { Program } from "../rows.js";
import { packageVersion, provideWebGpu } from "./browser.js";
import { leaves, type Job, type Leaf, type Runner } from "./runner.js";

type T = tf.Tensor;

function normalCdf(d: T): T {
  const k = tf.reciprocal(tf.add(tf.mul(tf.abs(d), 0.2316419), 1));
  const terms = [-1.821255978, 1.781477937, -0.356563782, 0.31938153];
  const poly = terms.reduce((p, c) => tf.mul(tf.add(p, c), k), tf.mul(k, 1.330274429));
  const tail = tf.mul(tf.mul(tf.exp(tf.mul(tf.square(d), -0.5)), 0.39894228), poly);
  return tf.where(tf.greater(d, 0), tf.sub(1, tail), tail);
}

function blackscholes(us: T, vs: T): T {
  const spot = tf.add(tf.mul(us, 25), 5);
  const years = tf.add(tf.mul(vs, 9.75), 0.25);
  const spread = tf.mul(tf.sqrt(years), 0.3);
  const d1 = tf.div(tf.add(tf.log(tf.div(spot, 15)), tf.mul(years, 0.065)), spread);
  const strike = tf.mul(tf.exp(tf.mul(years, -0.02)), 15);
  return tf.sub(tf.mul(spot, normalCdf(d1)), tf.mul(strike, normalCdf(tf.sub(d1, spread))));
}

/** Applies `step` again and again, and frees each state once the next is made. */
function iterate<S extends tf.TensorContainer>(times: number, start: S, step: (state: S) => S): S {
  let state = start;
  for (let i = 0; i < times; i++) {
    const last = state;
    state = tf.tidy(() => step(last));
    if (i > 0) tf.dispose(last);
  }
  return state;
}

function mandelbrot(side: number, depth: number): T {
  const axis = tf.div(tf.mul(tf.range(0, side), 3), side);
  const [re, im] = [tf.reshape(tf.sub(axis, 2), [1, side]), tf.reshape(tf.sub(axis, 1.5), [side, 1])];
  const zeros = tf.zeros([side, side]);
  return iterate(depth, [zeros, zeros, zeros], ([x, y, k]) => {
    const [xx, yy] = [tf.square(x), tf.square(y)];
    const live = tf.less(tf.add(xx, yy), 4);
    return [
      tf.where(live, tf.add(tf.sub(xx, yy), re), x),
      tf.where(live, tf.add(tf.mul(tf.mul(x, 2), y), im), y),
      tf.add(k, tf.cast(live, "float32")),
    ];
  })[2];
}

/** Nothing fuses, so the bodies are taken in blocks whose temporaries stay small. */
function nbody(...axes: T[]): T[] {
  const blocks = axes.map((axis) => tf.split(tf.reshape(axis, [-1, 1]), Math.ceil(axis.size ** 2 / 2 ** 22)));
  const pulls = blocks[0].map((_, b) =>
    tf.tidy(() => {
      const gaps = axes.map((axis, d) => tf.sub(axis, blocks[d][b]));
      const r = tf.rsqrt(tf.add(tf.addN(gaps.map((gap) => tf.square(gap))), 0.01));
      const s = tf.mul(tf.square(r), r);
      return gaps.map((gap) => tf.sum(tf.mul(gap, s), 1));
    }),
  );
  return axes.map((_, d) => tf.concat(pulls.map((pull) => pull[d])));
}

/** A convolution is the faster way on wasm, and a sum of slices on WebGPU. */
function heat(steps: number, start: T): T {
  const border: [number, number] = [1, 1];
  const cross = tf.tensor4d([0, 0.2, 0, 0.2, 0.2, 0.2, 0, 0.2, 0], [3, 3, 1, 1]);
  return iterate(steps, start, (grid) => {
    const padded = tf.mirrorPad(grid, [border, border], "symmetric");
    if (tf.getBackend() === "wasm") {
      return tf.reshape(tf.conv2d(tf.expandDims<tf.Tensor3D>(padded, 2), cross, 1, "valid"), grid.shape);
    }
    const shifted = (down: number, right: number): T => tf.slice(padded, [1 + down, 1 + right], grid.shape);
    return tf.mul(tf.addN([grid, shifted(-1, 0), shifted(1, 0), shifted(0, -1), shifted(0, 1)]), 0.2);
  });
}

/** Both halves of a round are matrix products, the library's fastest path. */
function kmeans(k: number, rounds: number, points: T): T {
  return iterate(rounds, tf.slice(points, 0, k), (centres) => {
    const products = tf.matMul(points, tf.transpose(tf.mul(centres, 2)));
    const owner = tf.argMin(tf.sub(tf.sum(tf.square(centres), 1), products), 1);
    const owns = tf.transpose(tf.oneHot(owner, k, 1, 0, "int32"));
    const weights = tf.cast(owns, "float32");
    return tf.div(tf.matMul(weights, points), tf.maximum(tf.sum(weights, 1, true), 1));
  });
}

/** A scatter adds the values that share an index. */
const spmv = (rows: T, columns: T, values: T, xs: T): T =>
  tf.scatterND(tf.expandDims(rows, 1), tf.mul(values, tf.gather(xs, columns)), xs.shape);

const programs: Partial<Record<Program, (...args: never[]) => T | T[]>> = {
  saxpy: (a: number, xs: T, ys: T) => tf.add(tf.mul(xs, a), ys),
  dot: (xs: T, ys: T) => tf.sum(tf.mul(xs, ys)),
  blackscholes,
  prefix: (xs: T) => tf.cumsum(xs),
  histogram: (xs: T) => tf.bincount(tf.mod<tf.Tensor1D>(xs, tf.scalar(256, "int32")), tf.tensor1d([]), 256),
  rowsums: (rows: T) => tf.sum(rows, 1),
  matmul: (a: T, b: T) => tf.matMul(a, b),
  mandelbrot,
  nbody,
  heat,
  kmeans,
  spmv,
};

/** Its result's size is not known ahead, so it is asynchronous and can't go under `tidy`. */
async function keep(xs: T): Promise<T> {
  const mask = tf.tidy(() => tf.greater(xs, 0.5));
  const kept = await tf.booleanMaskAsync(xs, mask);
  mask.dispose();
  return kept;
}

/** The library's sparse form gives each entry its row. */
function coordinates({ offsets, data }: SparseMatrix): Argument[] {
  const rows = new Int32Array(data.column.length);
  for (let i = 0; i + 1 < offsets.length; i++) rows.fill(i, offsets[i], offsets[i + 1]);
  return [rows, data.column, data.value];
}

const upload = (leaf: Leaf): number | T =>
  typeof leaf === "number" ? leaf : tf.tensor(leaf.data as Float32Array, leaf.shape);

async function finishGpuWork(): Promise<void> {
  const backend = tf.backend() as WebGPUBackend;
  backend.ensureCommandEncoderReady();
  backend.endComputePassEncoder();
  backend.submitQueue();
  await backend.queue.onSubmittedWorkDone();
}

export async function open(backend: "wasm" | "webgpu"): Promise<Runner> {
  tf.enableProdMode();
  const on = backend === "webgpu" ? await provideWebGpu() : "one thread (its limit in Node)";
  await (backend === "webgpu"
    ? import("@tensorflow/tfjs-backend-webgpu")
    : import("@tensorflow/tfjs-backend-wasm"));
  if (!(await tf.setBackend(backend))) throw new Error(`TensorFlow.js could not start ${backend}.`);
  return {
    version: `${packageVersion("@tensorflow/tfjs-core")}, ${on}`,
    lacks: (program) => program !== "keep" && !programs[program],
    prepare(program, args): Job<T[]> {
      const dense = args.flatMap((arg) =>
        typeof arg === "object" && "offsets" in arg ? coordinates(arg) : [arg],
      );
      const inputs = dense.flatMap(leaves).map(upload);
      const compute = () =>
        program === "keep" ? keep(inputs[0] as T) : tf.tidy(() => programs[program]!(...(inputs as never[])));
      return {
        async run() {
          const results = [await compute()].flat();
          if (backend === "webgpu") await finishGpuWork();
          return results;
        },
        async read(results) {
          const outputs = await Promise.all(results.map((result) => result.data()));
          tf.dispose(results);
          return outputs;
        },
        free: (results) => tf.dispose(results),
        close: () => tf.dispose(inputs),
      };
    },
  };
}
