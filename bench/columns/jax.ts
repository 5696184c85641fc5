// jax-js, with everything under `jit`. It has no scatter, no filter and no scan of a user's operator.
// Its functions consume their arguments: `.ref` keeps one for a later use.

import { blockUntilReady, defaultDevice, getWebGPUDevice, init, jit, numpy as np } from "@jax-js/jax";
import type { Program } from "../rows.js";
import { packageVersion, provideWebGpu } from "./browser.js";
import { leaves, type Job, type Leaf, type Runner } from "./runner.js";

type A = np.Array;

function normalCdf(d: A): A {
  const k = np.reciprocal(np.abs(d.ref).mul(0.2316419).add(1));
  const terms = [-1.821255978, 1.781477937, -0.356563782, 0.31938153];
  const poly = terms.reduce((p, c) => p.add(c).mul(k.ref), k.ref.mul(1.330274429));
  k.dispose();
  const tail = np.exp(np.square(d.ref).mul(-0.5)).mul(0.39894228).mul(poly);
  return np.where(d.greater(0), np.subtract(1, tail.ref), tail);
}

function blackscholes(us: A, vs: A): A {
  const spot = us.mul(25).add(5);
  const years = vs.mul(9.75).add(0.25);
  const spread = np.sqrt(years.ref).mul(0.3);
  const d1 = np.log(spot.ref.div(15)).add(years.ref.mul(0.065)).div(spread.ref);
  const strike = np.exp(years.mul(-0.02)).mul(15);
  return spot.mul(normalCdf(d1.ref)).sub(strike.mul(normalCdf(d1.sub(spread))));
}

/** A point that has escaped is left where it is, so that it never overflows. */
const orbit = jit((x: A, y: A, k: A, re: A, im: A) => {
  const [xx, yy] = [np.square(x.ref), np.square(y.ref)];
  const live = xx.ref.add(yy.ref).less(4);
  const nextY = np.where(live.ref, x.ref.mul(2).mul(y.ref).add(im), y);
  return [np.where(live.ref, xx.sub(yy).add(re), x), nextY, k.add(live.astype(np.int32))];
});

/** Awaits each step, because the library holds the memory of all the steps that are queued. */
async function mandelbrot(side: number, depth: number): Promise<A> {
  const axis = np.arange(side).astype(np.float32).mul(3).div(side);
  const [re, im] = [axis.ref.sub(2).reshape([1, side]), axis.sub(1.5).reshape([side, 1])];
  let [x, y, k] = [np.float32, np.float32, np.int32].map((dtype) => np.zeros([side, side], { dtype }));
  for (let step = 0; step < depth; step++) [x, y, k] = await blockUntilReady(orbit(x, y, k, re.ref, im.ref));
  for (const array of [x, y, re, im]) array.dispose();
  return k;
}

function nbody(xs: A, ys: A, zs: A): A[] {
  const gaps = [xs, ys, zs].map((axis) => axis.ref.reshape([1, -1]).sub(axis.reshape([-1, 1])));
  const squares = gaps.map((gap) => np.square(gap.ref)).reduce((a, b) => a.add(b));
  const r = np.reciprocal(np.sqrt(squares.add(0.01)));
  const s = np.square(r.ref).mul(r);
  const pulls = gaps.map((gap) => gap.mul(s.ref).sum(1));
  s.dispose();
  return pulls;
}

const diffuse = jit((grid: A) => {
  const [height, width] = grid.shape;
  const above = np.concatenate([grid.ref.slice([0, 1]), grid.ref.slice([0, height - 1])], 0);
  const below = np.concatenate([grid.ref.slice([1, height]), grid.ref.slice([height - 1, height])], 0);
  const left = np.concatenate([grid.ref.slice([], [0, 1]), grid.ref.slice([], [0, width - 1])], 1);
  const right = np.concatenate([grid.ref.slice([], [1, width]), grid.ref.slice([], [width - 1, width])], 1);
  return grid.add(above).add(below).add(left).add(right).mul(0.2);
});

function heat(steps: number, grid: A): A {
  for (let step = 0; step < steps; step++) grid = diffuse(grid);
  return grid;
}

/** Both halves of a round are matrix products, the library's fastest path. */
const recentre = jit((points: A, centres: A) => {
  const k = centres.shape[0];
  const distances = np.square(centres.ref).sum(1).sub(np.matmul(points.ref, centres.transpose()).mul(2));
  const owns = np.arange(k).reshape([k, 1]).equal(np.argmin(distances, 1)).astype(np.float32);
  const counts = np.maximum(owns.ref.sum(1), 1).reshape([k, 1]);
  return np.matmul(owns, points).div(counts);
});

function kmeans(k: number, rounds: number, points: A): A {
  let centres = points.ref.slice([0, k]);
  for (let round = 0; round < rounds; round++) centres = recentre(points.ref, centres);
  points.dispose();
  return centres;
}

const programs: Partial<Record<Program, (...args: never[]) => A | A[] | Promise<A>>> = {
  saxpy: jit((a: A, xs: A, ys: A) => xs.mul(a).add(ys)),
  dot: jit((xs: A, ys: A) => np.dot(xs, ys)),
  blackscholes: jit(blackscholes),
  prefix: jit((xs: A) => np.cumsum(xs)),
  rowsums: jit((rows: A) => rows.sum(1)),
  matmul: jit((a: A, b: A) => np.matmul(a, b)),
  mandelbrot,
  nbody: jit(nbody),
  heat,
  kmeans,
  sort: jit((xs: A) => np.sort(xs)),
};

const upload = (leaf: Leaf): number | A =>
  typeof leaf === "number" ? leaf : np.array(leaf.data as Float32Array<ArrayBuffer>, { shape: leaf.shape });

export async function open(device: "wasm" | "webgpu"): Promise<Runner> {
  const on = device === "webgpu" ? await provideWebGpu() : "threads";
  if (!(await init(device)).includes(device)) throw new Error(`jax-js could not start ${device}.`);
  defaultDevice(device);
  return {
    version: `${packageVersion("@jax-js/jax")}, ${on}`,
    lacks: (program) => !programs[program],
    prepare(program, args): Job<A[]> {
      const inputs = args.flatMap(leaves).map(upload);
      return {
        async run() {
          const borrowed = inputs.map((input) => (typeof input === "number" ? input : input.ref));
          const results = await blockUntilReady([await programs[program]!(...(borrowed as never[]))].flat());
          if (device === "webgpu") await getWebGPUDevice().queue.onSubmittedWorkDone();
          return results;
        },
        read: (results) => Promise.all(results.map((result) => result.data())),
        free: (results) => results.forEach((result) => result.dispose()),
        close: () => inputs.forEach((input) => typeof input === "number" || input.dispose()),
      };
    },
  };
}
