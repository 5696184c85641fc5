// The sum, count and mean of a column, in ten groups.

import { add, array, entry, f64, i32, replicate, zip } from "kenaz";
import { fill, size } from "./inputs.js";
import type { EverydayJob } from "./job.js";

export const groupBy10: EverydayJob = {
  entry: () =>
    entry("groupBy", [array(i32, "n"), array(f64, "n"), i32], (keys, values, k) => {
      const sum = replicate(k, f64(0)).reduceByIndex(add, 0, keys, values);
      const count = replicate(k, i32(0)).reduceByIndex(
        add,
        0,
        keys,
        keys.map(() => i32(1)),
      );
      return { sum, count, mean: zip(sum, count).map(([s, c]) => s.div(f64(c.max(1)))) };
    }),
  args: (scale) => {
    const n = size(5e6, scale);
    const k = 10;
    return [fill(new Int32Array(n), 1, (r) => r * k), fill(new Float64Array(n), 2, (r) => r * 100), k];
  },
  plain: (keys: Int32Array, values: Float64Array, k: number) => {
    const sum = new Float64Array(k);
    const count = new Int32Array(k);
    const mean = new Float64Array(k);
    for (let i = 0; i < keys.length; i++) {
      const g = keys[i];
      sum[g] += values[i];
      count[g]++;
    }
    for (let g = 0; g < k; g++) mean[g] = sum[g] / Math.max(count[g], 1);
    return { sum, count, mean };
  },
  tolerance: 1e-9,
};
