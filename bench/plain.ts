// Each program as a good plain JavaScript loop. These are a peer, and also what every result is checked against.

import type { Argument, Matrix, SparseMatrix } from "./inputs.js";
import type { Program } from "./rows.js";

/** Gives an array to write to. It may hold an earlier call's values. */
export type Allocate = <T>(kind: new (length: number) => T, length: number) => T;
export const allocateNew: Allocate = (kind, length) => new kind(length);

/** A result's arrays, each flat. A scalar is an array of one. */
export type Outputs = ArrayLike<number>[];

function saxpy(allocate: Allocate, a: number, xs: Float32Array, ys: Float32Array): Outputs {
  const out = allocate(Float32Array, xs.length);
  for (let i = 0; i < xs.length; i++) out[i] = a * xs[i] + ys[i];
  return [out];
}

function dot(_: Allocate, xs: Float32Array, ys: Float32Array): Outputs {
  let sum = 0;
  for (let i = 0; i < xs.length; i++) sum += xs[i] * ys[i];
  return [[sum]];
}

function normalCdf(d: number): number {
  const k = 1 / (1 + 0.2316419 * Math.abs(d));
  const poly =
    k * (0.31938153 + k * (-0.356563782 + k * (1.781477937 + k * (-1.821255978 + k * 1.330274429))));
  const tail = 0.39894228 * Math.exp(-0.5 * d * d) * poly;
  return d > 0 ? 1 - tail : tail;
}

function blackscholes(allocate: Allocate, us: Float32Array, vs: Float32Array): Outputs {
  const out = allocate(Float32Array, us.length);
  for (let i = 0; i < us.length; i++) {
    const spot = 5 + 25 * us[i];
    const years = 0.25 + 9.75 * vs[i];
    const spread = 0.3 * Math.sqrt(years);
    const d1 = (Math.log(spot / 15) + 0.065 * years) / spread;
    out[i] = spot * normalCdf(d1) - 15 * Math.exp(-0.02 * years) * normalCdf(d1 - spread);
  }
  return [out];
}

function prefix(allocate: Allocate, xs: Int32Array): Outputs {
  const out = allocate(Int32Array, xs.length);
  let sum = 0;
  for (let i = 0; i < xs.length; i++) out[i] = sum = (sum + xs[i]) | 0;
  return [out];
}

function keep(allocate: Allocate, xs: Float32Array): Outputs {
  const out = allocate(Float32Array, xs.length);
  let kept = 0;
  for (let i = 0; i < xs.length; i++) if (xs[i] > 0.5) out[kept++] = xs[i];
  return [out.subarray(0, kept)];
}

function histogram(_: Allocate, xs: Int32Array): Outputs {
  const bins = new Int32Array(256);
  for (let i = 0; i < xs.length; i++) bins[xs[i] & 255]++;
  return [bins];
}

/** Kadane's algorithm: less work than the parallel program does. */
function mss(_: Allocate, xs: Int32Array): Outputs {
  let best = 0;
  let here = 0;
  for (let i = 0; i < xs.length; i++) {
    here = Math.max(0, (here + xs[i]) | 0);
    best = Math.max(best, here);
  }
  return [[best]];
}

function rowsums(allocate: Allocate, { data, shape: [height, width] }: Matrix): Outputs {
  const out = allocate(Float32Array, height);
  for (let i = 0; i < height; i++) {
    let sum = 0;
    for (let at = i * width, end = at + width; at < end; at++) sum += data[at];
    out[i] = sum;
  }
  return [out];
}

/** Transposes the right operand first, so that both are read in order. */
function matmul(allocate: Allocate, { data: a, shape: [n, inner] }: Matrix, right: Matrix): Outputs {
  const m = right.shape[1];
  const columns = allocate(Float32Array, m * inner);
  for (let k = 0; k < inner; k++) for (let j = 0; j < m; j++) columns[j * inner + k] = right.data[k * m + j];
  const out = allocate(Float32Array, n * m);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < m; j++) {
      let sum = 0;
      for (let p = i * inner, q = j * inner, end = p + inner; p < end; p++, q++) sum += a[p] * columns[q];
      out[i * m + j] = sum;
    }
  }
  return [out];
}

function mandelbrot(allocate: Allocate, side: number, depth: number): Outputs {
  const out = allocate(Int32Array, side * side);
  for (let i = 0; i < side; i++) {
    for (let j = 0; j < side; j++) {
      const re = (3 * j) / side - 2;
      const im = (3 * i) / side - 1.5;
      let k = 0;
      for (let x = 0, y = 0; k < depth && x * x + y * y < 4; k++) {
        const next = x * x - y * y + re;
        y = 2 * x * y + im;
        x = next;
      }
      out[i * side + j] = k;
    }
  }
  return [out];
}

function nbody(allocate: Allocate, xs: Float32Array, ys: Float32Array, zs: Float32Array): Outputs {
  const n = xs.length;
  const out = [0, 1, 2].map(() => allocate(Float32Array, n));
  for (let i = 0; i < n; i++) {
    const x = xs[i];
    const y = ys[i];
    const z = zs[i];
    let ax = 0;
    let ay = 0;
    let az = 0;
    for (let j = 0; j < n; j++) {
      const dx = xs[j] - x;
      const dy = ys[j] - y;
      const dz = zs[j] - z;
      const r = 1 / Math.sqrt(dx * dx + dy * dy + dz * dz + 0.01);
      const s = r * r * r;
      ax += dx * s;
      ay += dy * s;
      az += dz * s;
    }
    out[0][i] = ax;
    out[1][i] = ay;
    out[2][i] = az;
  }
  return out;
}

function diffuse(grid: Float32Array, next: Float32Array, height: number, width: number): void {
  for (let i = 0; i < height; i++) {
    const row = i * width;
    const above = Math.max(i - 1, 0) * width;
    const below = Math.min(i + 1, height - 1) * width;
    for (let j = 0; j < width; j++) {
      const left = grid[row + (j > 0 ? j - 1 : j)];
      const right = grid[row + (j < width - 1 ? j + 1 : j)];
      next[row + j] = 0.2 * (grid[row + j] + grid[above + j] + grid[below + j] + left + right);
    }
  }
}

function heat(allocate: Allocate, steps: number, { data, shape: [height, width] }: Matrix): Outputs {
  const buffers = [0, 1].map(() => allocate(Float32Array, data.length));
  let grid = data;
  for (let step = 0; step < steps; step++) {
    diffuse(grid, buffers[step % 2], height, width);
    grid = buffers[step % 2];
  }
  return [grid];
}

function nearest(points: Float32Array, start: number, centres: Float32Array, width: number): number {
  let best = Infinity;
  let owner = 0;
  for (let c = 0, at = 0; at < centres.length; c++) {
    let distance = 0;
    for (let d = 0; d < width; d++, at++) {
      const gap = points[start + d] - centres[at];
      distance += gap * gap;
    }
    if (distance < best) {
      best = distance;
      owner = c;
    }
  }
  return owner;
}

function kmeans(_: Allocate, k: number, rounds: number, { data, shape: [n, width] }: Matrix): Outputs {
  const centres = data.slice(0, k * width);
  for (let round = 0; round < rounds; round++) {
    const sums = new Float64Array(k * width);
    const counts = new Int32Array(k);
    for (let i = 0; i < n; i++) {
      const owner = nearest(data, i * width, centres, width);
      counts[owner]++;
      for (let d = 0; d < width; d++) sums[owner * width + d] += data[i * width + d];
    }
    for (let at = 0; at < sums.length; at++)
      centres[at] = sums[at] / Math.max(counts[Math.floor(at / width)], 1);
  }
  return [centres];
}

function spmv(
  allocate: Allocate,
  { offsets, data: { column, value } }: SparseMatrix,
  xs: Float32Array,
): Outputs {
  const out = allocate(Float32Array, offsets.length - 1);
  for (let i = 0; i < out.length; i++) {
    let sum = 0;
    for (let at = offsets[i], end = offsets[i + 1]; at < end; at++) sum += value[at] * xs[column[at]];
    out[i] = sum;
  }
  return [out];
}

function sort(allocate: Allocate, xs: Uint32Array): Outputs {
  const out = allocate(Uint32Array, xs.length);
  out.set(xs);
  return [out.sort()];
}

const loops: Record<Program, (allocate: Allocate, ...args: never[]) => Outputs> = {
  saxpy,
  dot,
  blackscholes,
  prefix,
  keep,
  histogram,
  mss,
  rowsums,
  matmul,
  mandelbrot,
  nbody,
  heat,
  kmeans,
  spmv,
  sort,
};

export const runPlain = (program: Program, args: Argument[], allocate = allocateNew): Outputs =>
  loops[program](allocate, ...(args as never[]));
