// Programs of k steps, whose code must grow no faster than k.

import { arrayOf, cond, f32, i32, randomNormal, zip, type Arr, type I32 } from "kenaz";
import { range } from "../../support/data.js";

export const LONG: Record<string, (xs: Arr<I32>, k: number) => Arr<I32>> = {
  "an else-if chain": (xs, k) =>
    xs.map((x) => {
      const from = (j: number): I32 =>
        j === k
          ? i32(0)
          : cond(
              x.eq(j),
              () => xs.get(x.add(j).mod(xs.length)),
              () => from(j + 1),
            );
      return from(0);
    }),
  "branches in a row": (xs, k) =>
    xs.map((x) =>
      range(k).reduce(
        (a, j) =>
          cond(
            a.and(3).eq(j & 3),
            () => xs.get(a.mod(xs.length)).add(j),
            () => a,
          ),
        x,
      ),
    ),
  appends: (xs, k) => range(k).reduce((a, j) => a.concat(xs.map((x) => x.add(j))), xs),
  "optional steps on a row": (xs, k) =>
    xs.map((x) =>
      range(k)
        .reduce(
          (a, j) =>
            cond(
              x
                .shr(j % 7)
                .and(1)
                .eq(1),
              () => a.map((y) => y.xor(j + 1)),
              () => a,
            ),
          xs,
        )
        .sum(),
    ),
  "optional appends": (xs, k) =>
    xs.map((x) =>
      range(k)
        .reduce(
          (a, j) =>
            cond(
              x.gt(j),
              () => a.concat(arrayOf(x.add(j))),
              () => a,
            ),
          arrayOf(x),
        )
        .sum(),
    ),
  stencils: (xs, k) =>
    range(k).reduce((a) => zip(a.rotate(1), a.rotate(-1)).map(([p, q]) => p.xor(q).add(1)), xs),
  "random draws": (xs, k) =>
    xs.map((x, i) => i32(range(k).reduce((sum, j) => sum.add(randomNormal(x, i, j)), f32(0)))),
};
