// D2Q9 lattice Boltzmann on a torus, with bounce-back at solid cells.

import { array, cond, constant, entry, f32, i32, loop, tabulate, u8 } from "kenaz";
import type { Application } from "./application.js";
import { floats, shaped } from "./inputs.js";
import { at, dot, grid, I, sq, V, width } from "./prelude.js";

const cx = constant(I, [0, 1, 0, -1, 0, 1, -1, -1, 1]);
const cy = constant(I, [0, 0, 1, 0, -1, 1, 1, -1, -1]);
const opposite = constant(I, [0, 3, 4, 1, 2, 7, 8, 5, 6]);
const WEIGHTS = [4 / 9, 1 / 9, 1 / 9, 1 / 9, 1 / 9, 1 / 36, 1 / 36, 1 / 36, 1 / 36];
const weight = constant(V, WEIGHTS);

export const lbm: Application = {
  entry: () =>
    entry("lbm", [i32, array(f32, "h", "w", 9), array(u8, "h", "w")], (steps, start, solid) => {
      const h = solid.length;
      const w = width(solid);
      return loop(steps, start, (f) =>
        grid(h, w, (i, j) => {
          const fs = tabulate(9, (q) => at(f, i.sub(cy.get(q)).mod(h), j.sub(cx.get(q)).mod(w), q));
          return cond(
            at(solid, i, j).ne(0),
            () => opposite.map((q) => fs.get(q)),
            () => {
              const rho = fs.sum();
              const ux = dot(
                fs,
                cx.map((c) => f32(c)),
              ).div(rho);
              const uy = dot(
                fs,
                cy.map((c) => f32(c)),
              ).div(rho);
              return tabulate(9, (q) => {
                const cu = f32(cx.get(q))
                  .mul(ux)
                  .add(f32(cy.get(q)).mul(uy))
                  .mul(3);
                const eq = weight
                  .get(q)
                  .mul(rho)
                  .mul(
                    cu
                      .add(1)
                      .add(sq(cu).mul(0.5))
                      .sub(sq(ux).add(sq(uy)).mul(1.5)),
                  );
                return fs.get(q).add(eq.sub(fs.get(q)).mul(1.2));
              });
            },
          );
        }),
      );
    }),
  args: (s) => {
    const h = 384 / s + 1;
    const w = 512 / s + 3;
    return [
      16,
      shaped(
        floats(h * w * 9).map((u, k) => WEIGHTS[k % 9] * (0.9 + 0.2 * u)),
        h,
        w,
        9,
      ),
      shaped(
        Uint8Array.from(floats(h * w, 2), (u) => Number(u < 0.02)),
        h,
        w,
      ),
    ];
  },
  tolerance: 1e-4,
};
