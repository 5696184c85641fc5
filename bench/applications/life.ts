// Conway's Life on a torus, in i8.

import { array, entry, i8, i32, loop, u8 } from "kenaz";
import type { Application } from "./application.js";
import { ints, shaped } from "./inputs.js";
import { at, grid, total, width } from "./prelude.js";

export const life: Application = {
  entry: () =>
    entry("life", [i32, array(u8, "h", "w")], (steps, start) => {
      const h = start.length;
      const w = width(start);
      return loop(
        steps,
        start.map((row) => row.map((x) => i8(x))),
        (a) =>
          grid(h, w, (i, j) => {
            const near = total(
              ...[
                [-1, -1],
                [-1, 0],
                [-1, 1],
                [0, -1],
                [0, 1],
                [1, -1],
                [1, 0],
                [1, 1],
              ].map(([y, x]) => at(a, i.add(y).mod(h), j.add(x).mod(w))),
            );
            return i8(near.eq(3).or(near.eq(2).and(at(a, i, j).eq(1))));
          }),
      ).map((row) => row.map((x) => u8(x)));
    }),
  args: (s) => [
    15,
    shaped(Uint8Array.from(ints((1024 / s - 3) * (1024 / s + 5), 0, 2)), 1024 / s - 3, 1024 / s + 5),
  ],
  tolerance: 0,
};
