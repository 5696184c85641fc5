// Needleman-Wunsch alignment, one antidiagonal a round.

import { array, entry, i32, loop, select, tabulate, unzip } from "kenaz";
import type { Application } from "./application.js";
import { ints, shaped } from "./inputs.js";
import { at, grid, I } from "./prelude.js";

export const nw: Application = {
  entry: () =>
    entry("nw", [I, I, array(i32, 24, 24)], (xs, ys, score) => {
      const n = xs.length;
      const m = ys.length;
      const w = m.add(1);
      const start = grid(n.add(1), w, (i, j) => select(i.eq(0).or(j.eq(0)), i.add(j).mul(-10), 0)).flat();
      return loop(n.add(m).sub(1), start, (t, d) => {
        const lo = d.sub(m).add(1).max(0);
        return t.scatter(
          ...unzip(
            tabulate(n.sub(1).min(d).sub(lo).add(1), (k) => {
              const i = lo.add(k);
              const j = d.sub(i);
              const p = i.add(1).mul(w).add(j).add(1);
              return [
                p,
                t
                  .get(p.sub(w).sub(1))
                  .add(at(score, xs.get(i), ys.get(j)))
                  .max(
                    t
                      .get(p.sub(1))
                      .max(t.get(p.sub(w)))
                      .sub(10),
                  ),
              ];
            }),
          ),
        );
      }).unflat(n.add(1), w);
    }),
  args: (s) => [ints(2560 / s, 0, 24), ints(2560 / s + 9, 0, 24, 2), shaped(ints(576, -4, 10, 3), 24, 24)],
  tolerance: 0,
};
