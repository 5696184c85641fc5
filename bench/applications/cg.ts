// Conjugate gradients on a sparse matrix, in f64.

import { array, entry, f64, i32, loop, replicate, tabulate } from "kenaz";
import type { Arr, F64 } from "kenaz";
import type { Application } from "./application.js";
import { doubles, graph } from "./inputs.js";
import { dot, I, map2 } from "./prelude.js";

export const cg: Application = {
  entry: () =>
    entry("cg", [i32, I, I, array(f64), array(f64)], (steps, offsets, columns, values, b) => {
      const n = b.length;
      const apply = (xs: Arr<F64>): Arr<F64> =>
        tabulate(n, (i) =>
          tabulate(offsets.get(i.add(1)).sub(offsets.get(i)), (k) => {
            const p = offsets.get(i).add(k);
            return values.get(p).mul(xs.get(columns.get(p)));
          }).sum(),
        );
      return loop(steps, { x: replicate(n, f64(0)), r: b, p: b, rr: dot(b, b) }, ({ x, r, p, rr }) => {
        const ap = apply(p);
        const alpha = rr.div(dot(p, ap));
        const left = map2(r, ap, (r, a) => r.sub(alpha.mul(a)));
        const next = dot(left, left);
        return {
          x: map2(x, p, (x, p) => x.add(alpha.mul(p))),
          r: left,
          p: map2(left, p, (r, p) => r.add(next.div(rr).mul(p))),
          rr: next,
        };
      }).x;
    }),
  args: (s) => {
    // A graph's Laplacian, plus a little on the diagonal.
    const n = 2 ** 18 / s + 7;
    const [offsets, columns] = graph(n, 4, 2000, true);
    const values = new Float64Array(columns.length).fill(-1);
    for (let v = 0; v < n; v++) values[offsets[v]] = offsets[v + 1] - offsets[v] - 0.99;
    return [40, offsets, columns, values, doubles(n).map((u) => u - 0.5)];
  },
  tolerance: 1e-6,
};
