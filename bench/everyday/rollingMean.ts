// The mean of each window of a series. The plain loop keeps a running sum, a better algorithm.

import { array, entry, f64, i32, tabulate } from "kenaz";
import { fill, size } from "./inputs.js";
import type { EverydayJob } from "./job.js";

const WINDOW = 100;

export const rollingMean: EverydayJob = {
  entry: () =>
    entry("rollingMean", [array(f64), i32], (xs, w) =>
      tabulate(xs.length.sub(w).add(1), (i) => xs.slice(i, i.add(w)).sum().div(f64(w))),
    ),
  args: (scale) => [fill(new Float64Array(size(1e6, scale) + WINDOW), 1, (r) => r * 100), WINDOW],
  plain: (xs: Float64Array, w: number) => {
    const out = new Float64Array(xs.length - w + 1);
    let s = 0;
    for (let i = 0; i < w - 1; i++) s += xs[i];
    for (let i = 0; i < out.length; i++) {
      s += xs[i + w - 1];
      out[i] = s / w;
      s -= xs[i];
    }
    return out;
  },
  tolerance: 1e-9,
};
