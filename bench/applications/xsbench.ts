// Macroscopic cross sections: a binary search and an interpolation for each nuclide of a material.

import { array, arrayOf, entry, f64, i32, loop, loopWhile, select } from "kenaz";
import type { Arr, F64, I32 } from "kenaz";
import type { Application } from "./application.js";
import { doubles, ints, shaped } from "./inputs.js";
import { at, edge, I, map2, width } from "./prelude.js";

/** How many elements of an ascending array are at most x. */
const rank = (xs: Arr<F64>, x: F64): I32 =>
  loopWhile(
    [i32(0), xs.length],
    ([lo, hi]) => lo.lt(hi),
    ([lo, hi]) => {
      const mid = lo.add(hi).shr(1);
      return select(xs.get(mid).le(x), [mid.add(1), hi], [lo, mid]);
    },
  )[0];

export const xsbench: Application = {
  entry: () =>
    entry(
      "xsbench",
      [array(f64, "k", "g"), array(f64, "k", "g", 5), I, I, array(f64), array(f64, "n"), array(i32, "n")],
      (table, sections, offsets, nuclides, shares, energies, materials) =>
        map2(energies, materials, (e, m) => {
          const [first, ...rest] = loop(
            offsets.get(m.add(1)).sub(offsets.get(m)),
            [0, 0, 0, 0, 0].map((x) => f64(x)),
            (sums, q) => {
              const nuc = nuclides.get(offsets.get(m).add(q));
              const i = edge(width(table).sub(1), rank(table.get(nuc), e).sub(1));
              const t = e.sub(at(table, nuc, i)).div(at(table, nuc, i.add(1)).sub(at(table, nuc, i)));
              return sums.map((sum, r) =>
                sum.add(
                  shares
                    .get(offsets.get(m).add(q))
                    .mul(
                      at(sections, nuc, i, r).add(
                        t.mul(at(sections, nuc, i.add(1), r).sub(at(sections, nuc, i, r))),
                      ),
                    ),
                ),
              );
            },
          );
          return arrayOf(first, ...rest);
        }),
    ),
  args: (s) => {
    const k = 68;
    const g = 8192 / s + 3;
    const n = 2 ** 17 / s + 1;
    const offsets = Int32Array.of(0, 34, 39, 43, 47, 74, 95, 116, 137, 158, 179, 188, 197);
    return [
      shaped(
        doubles(k * g).map((u, p) => ((p % g) + 0.9 * u - 1) / (g - 2)),
        k,
        g,
      ),
      shaped(doubles(k * g * 5, 2), k, g, 5),
      offsets,
      ints(197, 0, k, 3),
      doubles(197, 4),
      doubles(n, 5),
      ints(n, 0, 12, 6),
    ];
  },
  tolerance: 1e-9,
};
