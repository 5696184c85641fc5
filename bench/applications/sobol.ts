// An Asian basket option, priced on Sobol paths. Gives each path's payoff.

import { array, cond, entry, f32, i32, mul, select, tabulate, u32 } from "kenaz";
import type { F32 } from "kenaz";
import type { Application } from "./application.js";
import { shaped, words } from "./inputs.js";
import { dot, map2, sq } from "./prelude.js";

const horner = (r: F32, [first, ...rest]: number[]): F32 =>
  rest.reduce((p, c) => p.mul(r).add(c), f32(first));

const quantile = (p: F32): F32 => {
  const q = p.sub(0.5);
  return cond(
    q.abs().lt(0.42),
    () =>
      q
        .mul(horner(sq(q), [-25.44106, 41.3912, -18.615, 2.506628]))
        .div(horner(sq(q), [3.130829, -21.06224, 23.08337, -8.473511, 1])),
    () =>
      q
        .sign()
        .mul(
          horner(
            p.min(f32(1).sub(p)).max(1e-9).log().neg().log(),
            [0.00039519, 0.003840573, 0.02764388, 0.160798, 0.976169, 0.3374755],
          ),
        ),
  );
};

export const sobol: Application = {
  entry: () =>
    entry(
      "sobol",
      [i32, array(u32, "dates", "assets", "bits"), array(f32, "assets", "assets"), array(f32, "assets")],
      (n, directions, chol, vols) =>
        tabulate(n, (i) => {
          const grey = u32(i.add(1).xor(i.add(1).shr(1)));
          const zs = directions.map((date) =>
            date.map((vs) =>
              quantile(
                f32(
                  vs
                    .map((v, b) => select(grey.shr(u32(b)).and(1).eq(1), v, 0))
                    .reduce((a, b) => a.xor(b), 0)
                    .shr(8),
                ).div(16777216),
              ),
            ),
          );
          const moves = zs.map((z) =>
            map2(chol, vols, (row, vol) =>
              f32(0.002)
                .sub(sq(vol).mul(0.5))
                .add(vol.mul(dot(row, z)))
                .exp(),
            ),
          );
          const paths = moves.transpose().map((m) => m.scan(mul, 1));
          return paths
            .map((p) => p.sum())
            .sum()
            .div(f32(directions.length.mul(vols.length)))
            .sub(0.95)
            .max(0);
        }),
    ),
  args: (s) => [
    2 ** 18 / s / s + 1,
    shaped(
      words(12 * 3 * 30).map((x, k) => ((x | 1) << (31 - (k % 30))) >>> 0),
      12,
      3,
      30,
    ),
    shaped(Float32Array.of(1, 0, 0, 0.6, 0.8, 0, 0.36, 0.48, 0.8), 3, 3),
    Float32Array.of(0.05, 0.07, 0.06),
  ],
  tolerance: 1e-4,
};
