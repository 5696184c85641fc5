// Gradient descent on a perceptron with one hidden layer.

import { array, entry, f32, i32, loop } from "kenaz";
import type { F32 } from "kenaz";
import type { Application } from "./application.js";
import { between, matrix, shaped } from "./inputs.js";
import { dot, map2, type Matrix } from "./prelude.js";

const sigmoid = (x: F32): F32 => f32(1).div(x.neg().exp().add(1));

export const backprop: Application = {
  entry: () =>
    entry(
      "backprop",
      [i32, array(f32, "n", "a"), array(f32, "n", "c"), array(f32, "b", "a"), array(f32, "c", "b")],
      (steps, xs, ys, w1, w2) => {
        const rate = f32(2).div(f32(xs.length));
        return loop(steps, [w1, w2], ([w1, w2]) => {
          const hs = xs.map((x) => w1.map((w) => sigmoid(dot(w, x))));
          const os = hs.map((h) => w2.map((w) => sigmoid(dot(w, h))));
          const d2 = map2(os, ys, (orow, yrow) =>
            map2(orow, yrow, (o, y) => o.mul(f32(1).sub(o)).mul(y.sub(o))),
          );
          const d1 = map2(hs, d2, (h, d) =>
            map2(h, w2.transpose(), (v, col) => v.mul(f32(1).sub(v)).mul(dot(d, col))),
          );
          const learn = (ws: Matrix, ds: Matrix, ins: Matrix): Matrix =>
            map2(ws, ds.transpose(), (row, d) =>
              map2(row, ins.transpose(), (w, x) => w.add(rate.mul(dot(d, x)))),
            );
          return [learn(w1, d1, xs), learn(w2, d2, hs)];
        });
      },
    ),
  args: (s) => {
    const [n, a, b, c] = [512 / s + 3, 320 / s + 1, 128 / s + 2, 10];
    return [
      5,
      matrix(n, a),
      matrix(n, c, 2),
      shaped(between(b * a, -0.2, 0.2, 3), b, a),
      shaped(between(c * b, -0.2, 0.2, 4), c, b),
    ];
  },
  tolerance: 1e-4,
};
