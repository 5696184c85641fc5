// Three percentiles of a column. The plain loop selects without sorting, a better algorithm.

import { array, entry, f64, i32 } from "kenaz";
import { fill, size } from "./inputs.js";
import type { EverydayJob } from "./job.js";

export const percentiles: EverydayJob = {
  entry: () =>
    entry("percentiles", [array(f64), array(f64)], (xs, ps) => {
      const sorted = xs.sort();
      return ps.map((p) => sorted.get(i32(p.mul(f64(xs.length.sub(1))))));
    }),
  args: (scale) => [
    fill(new Float64Array(size(1e6, scale)), 1, (r) => -Math.log(1 - r) * 40),
    Float64Array.of(0.5, 0.9, 0.99),
  ],
  plain: (xs: Float64Array, ps: Float64Array) => {
    // Quickselect, as d3.quantile does.
    const a = xs.slice();
    let from = 0;
    return ps.map((p) => {
      const k = Math.trunc(p * (a.length - 1));
      for (let lo = from, hi = a.length - 1; lo < hi;) {
        const pivot = a[k];
        let i = lo;
        let j = hi;
        while (i <= j) {
          while (a[i] < pivot) i++;
          while (a[j] > pivot) j--;
          if (i <= j) {
            const t = a[i];
            a[i++] = a[j];
            a[j--] = t;
          }
        }
        if (j < k) lo = i;
        if (k < i) hi = j;
      }
      return a[(from = k)];
    });
  },
  tolerance: 0,
};
