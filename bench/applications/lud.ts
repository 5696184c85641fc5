// Blocked LU without pivoting. The matrix is nb × nb blocks of b × b, row by row.

import { array, cond, entry, f32, i32, loop, tabulate } from "kenaz";
import type { Arr, F32 } from "kenaz";
import type { Application } from "./application.js";
import { floats, shaped } from "./inputs.js";
import { at, dot, grid, map2, type Matrix } from "./prelude.js";

const dominant = (n: number): Float32Array => floats(n * n).map((u, k) => u + (k % (n + 1) ? 0 : n / 4 + 2));

const factor = (start: Matrix): Matrix => {
  const n = start.length;
  return loop(n, start, (a, k) => {
    const ls = tabulate(n, (i) => at(a, i, k).div(at(a, k, k)));
    return grid(n, n, (i, j) =>
      cond(
        i.le(k).or(j.lt(k)),
        () => at(a, i, j),
        () =>
          cond(
            j.eq(k),
            () => ls.get(i),
            () => at(a, i, j).sub(ls.get(i).mul(at(a, k, j))),
          ),
      ),
    );
  });
};

const lower = (d: Matrix, col: Arr<F32>): Arr<F32> =>
  loop(col.length, col, (xs, i) =>
    xs.with(i, xs.get(i).sub(loop(i, f32(0), (s, k) => s.add(at(d, i, k).mul(xs.get(k)))))),
  );

const upper = (d: Matrix, row: Arr<F32>): Arr<F32> =>
  loop(row.length, row, (xs, j) =>
    xs.with(
      j,
      xs
        .get(j)
        .sub(loop(j, f32(0), (s, k) => s.add(xs.get(k).mul(at(d, k, j)))))
        .div(at(d, j, j)),
    ),
  );

export const lud: Application = {
  entry: () =>
    entry("lud", [i32, array(f32, "m", "b", "b")], (nb, blocks) =>
      loop(nb, blocks, (a, k) => {
        const r = nb.sub(k).sub(1);
        const corner = k.mul(nb).add(k);
        const d = factor(a.get(corner));
        const tops = tabulate(r, (j) => corner.add(1).add(j));
        const lefts = tabulate(r, (i) => corner.add(i.add(1).mul(nb)));
        const top = tops.map((p) =>
          a
            .get(p)
            .transpose()
            .map((col) => lower(d, col))
            .transpose(),
        );
        const left = lefts.map((p) => a.get(p).map((row) => upper(d, row)));
        const rests = grid(r, r, (i, j) => corner.add(i.add(1).mul(nb)).add(1).add(j));
        const rest = map2(left, rests, (l, ps) =>
          map2(top, ps, (t, p) =>
            map2(l, a.get(p), (lrow, row) => map2(t.transpose(), row, (tcol, x) => x.sub(dot(lrow, tcol)))),
          ),
        );
        return a.with(corner, d).scatter(tops, top).scatter(lefts, left).scatter(rests.flat(), rest.flat());
      }),
    ),
  args: (s) => {
    const nb = Math.max(3, 32 / s);
    const b = 32;
    const n = nb * b;
    const m = dominant(n);
    return [
      nb,
      shaped(
        m.map(
          (_, k) =>
            m[
              (Math.floor(k / b / b / nb) * b + (Math.floor(k / b) % b)) * n +
                (Math.floor(k / b / b) % nb) * b +
                (k % b)
            ],
        ),
        nb * nb,
        b,
        b,
      ),
    ];
  },
  tolerance: 1e-4,
};
