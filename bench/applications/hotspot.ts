// A chip's temperature: an explicit five-point step with one-sided edges.

import { cond, entry, f32, i32, loop } from "kenaz";
import type { F32, I32 } from "kenaz";
import type { Application } from "./application.js";
import { matrix } from "./inputs.js";
import { at, grid, M, total, width } from "./prelude.js";

export const hotspot: Application = {
  entry: () =>
    entry("hotspot", [i32, M, M], (steps, temp, power) => {
      const h = temp.length;
      const w = width(temp);
      return loop(steps, temp, (t) =>
        grid(h, w, (i, j) => {
          const c = at(t, i, j);
          const along = (k: I32, n: I32, get: (k: I32) => F32): F32 =>
            cond(
              k.eq(0),
              () => get(k.add(1)).sub(c),
              () =>
                cond(
                  k.eq(n.sub(1)),
                  () => get(k.sub(1)).sub(c),
                  () =>
                    get(k.sub(1))
                      .add(get(k.add(1)))
                      .sub(c.mul(2)),
                ),
            );
          const ns = along(i, h, (y) => at(t, y, j));
          const ew = along(j, w, (x) => at(t, i, x));
          return c.add(total(at(power, i, j), ns.mul(0.9), ew.mul(1.1), f32(80).sub(c).mul(0.01)).mul(0.1));
        }),
      );
    }),
  args: (s) => [60, matrix(1024 / s, 1024 / s), matrix(1024 / s, 1024 / s, 2)],
  tolerance: 1e-4,
};
