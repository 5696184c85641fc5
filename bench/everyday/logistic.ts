// Logistic regression, by gradient descent.

import { array, entry, f32, i32, loop, replicate, zip } from "kenaz";
import { fill, size, type Shaped } from "./inputs.js";
import type { EverydayJob } from "./job.js";
import { dot } from "./prelude.js";

export const logistic: EverydayJob = {
  entry: () =>
    entry("logistic", [array(f32, "n", "d"), array(f32, "n"), i32], (X, ys, epochs) =>
      loop(epochs, replicate(X.get(0).length, f32(0)), (w) => {
        const errors = zip(X, ys).map(([row, y]) => f32(1).div(dot(row, w).neg().exp().add(1)).sub(y));
        return zip(w, X.transpose()).map(([wj, column]) => wj.sub(dot(column, errors).div(f32(X.length))));
      }),
    ),
  args: (scale) => {
    const n = size(1e5, scale);
    const data = fill(new Float32Array(n * 32), 1, (r) => r * 2 - 1);
    return [
      { data, shape: [n, 32] },
      fill(new Float32Array(n), 2, (r, i) => +(data[i * 32] - data[i * 32 + 1] + r > 0.5)),
      20,
    ];
  },
  plain: ({ data, shape: [n, d] }: Shaped<Float32Array>, ys: Float32Array, epochs: number) => {
    const w = new Float32Array(d);
    const g = new Float64Array(d);
    for (let e = 0; e < epochs; e++) {
      g.fill(0);
      for (let i = 0, o = 0; i < n; i++, o += d) {
        let z = 0;
        for (let j = 0; j < d; j++) z += data[o + j] * w[j];
        const error = 1 / (1 + Math.exp(-z)) - ys[i];
        for (let j = 0; j < d; j++) g[j] += error * data[o + j];
      }
      for (let j = 0; j < d; j++) w[j] -= g[j] / n;
    }
    return w;
  },
  tolerance: 1e-4,
};
