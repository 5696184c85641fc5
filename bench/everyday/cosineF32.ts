// The ten embeddings nearest to a query, by cosine.

import { array, entry, f32, iota } from "kenaz";
import type { Arr, F32, I32 } from "kenaz";
import { fill, size, type Shaped } from "./inputs.js";
import type { EverydayJob } from "./job.js";
import { dot } from "./prelude.js";

const top10 = (scores: Arr<F32>): Arr<I32> =>
  iota(scores.length)
    .sortBy((i) => scores.get(i).neg())
    .slice(0, 10);

function pushTop(best: Float64Array, at: Int32Array, s: number, i: number): void {
  let k = 9;
  for (; k > 0 && best[k - 1] < s; k--) {
    best[k] = best[k - 1];
    at[k] = at[k - 1];
  }
  best[k] = s;
  at[k] = i;
}

export const cosineF32: EverydayJob = {
  small: 1000,
  entry: () =>
    entry("cosineF32", [array(f32, "n", "d"), array(f32, "d")], (rows, q) =>
      top10(rows.map((row) => dot(row, q).div(dot(row, row).mul(dot(q, q)).sqrt()))),
    ),
  args: (scale) => {
    const n = size(1e5, scale);
    return [
      { data: fill(new Float32Array(n * 384), 1, (r) => r - 0.5), shape: [n, 384] },
      fill(new Float32Array(384), 2, (r) => r - 0.5),
    ];
  },
  plain: ({ data, shape: [n, d] }: Shaped<Float32Array>, q: Float32Array) => {
    const best = new Float64Array(10).fill(-Infinity);
    const at = new Int32Array(10);
    let qq = 0;
    for (let j = 0; j < d; j++) qq += q[j] * q[j];
    for (let i = 0; i < n; i++) {
      let s = 0;
      let rr = 0;
      for (let j = 0, o = i * d; j < d; j++) {
        const x = data[o + j];
        s += x * q[j];
        rr += x * x;
      }
      s /= Math.sqrt(rr * qq);
      if (s > best[9]) pushTop(best, at, s, i);
    }
    return at;
  },
  tolerance: 0,
};
