// A join, by binary search in a sorted column.

import { array, cond, entry, f64, i32, loopWhile, select } from "kenaz";
import type { Arr, I32 } from "kenaz";
import { fill, size } from "./inputs.js";
import type { EverydayJob } from "./job.js";

/** The first index whose element is not below `key`. */
const lowerBound = (xs: Arr<I32>, key: I32): I32 =>
  loopWhile(
    { lo: i32(0), hi: xs.length },
    ({ lo, hi }) => lo.lt(hi),
    ({ lo, hi }) => {
      const mid = lo.add(hi).shr(1);
      const below = xs.get(mid).lt(key);
      return { lo: select(below, mid.add(1), lo), hi: select(below, hi, mid) };
    },
  ).lo;

export const lookup: EverydayJob = {
  entry: () =>
    entry("lookup", [array(i32, "n"), array(f64, "n"), array(i32)], (ids, values, keys) =>
      keys.map((key) => {
        const at = lowerBound(ids, key);
        return cond(
          at.lt(ids.length),
          () => select(ids.get(at).eq(key), values.get(at), 0),
          () => 0,
        );
      }),
    ),
  args: (scale) => {
    const n = size(1e6, scale);
    return [
      fill(new Int32Array(n), 1, (r, i) => 3 * i + r * 3),
      fill(new Float64Array(n), 2, (r) => r),
      fill(new Int32Array(n), 3, (r) => r * 3.1 * n),
    ];
  },
  plain: (ids: Int32Array, values: Float64Array, keys: Int32Array) => {
    const out = new Float64Array(keys.length);
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      let lo = 0;
      let hi = ids.length;
      while (lo < hi) {
        const mid = (lo + hi) >> 1;
        if (ids[mid] < key) lo = mid + 1;
        else hi = mid;
      }
      if (lo < ids.length && ids[lo] === key) out[i] = values[lo];
    }
    return out;
  },
  tolerance: 0,
};
