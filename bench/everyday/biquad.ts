// A low-pass filter on sound. Each sample needs the last, so nothing is parallel.

import { array, entry, f32, loop, replicate } from "kenaz";
import { fill, size } from "./inputs.js";
import type { EverydayJob } from "./job.js";

export const biquad: EverydayJob = {
  entry: () =>
    entry(
      "biquad",
      [array(f32)],
      (xs) =>
        loop(
          xs.length,
          { out: replicate(xs.length, f32(0)), z1: f32(0), z2: f32(0) },
          ({ out, z1, z2 }, i) => {
            const x = xs.get(i);
            const y = x.mul(0.0675).add(z1);
            return {
              out: out.with(i, y),
              z1: x.mul(0.135).add(y.mul(1.143)).add(z2),
              z2: x.mul(0.0675).sub(y.mul(0.4128)),
            };
          },
        ).out,
    ),
  args: (scale) => [fill(new Float32Array(size(1.44e6, scale)), 1, (r) => r * 2 - 1)],
  plain: (xs: Float32Array) => {
    const out = new Float32Array(xs.length);
    for (let i = 0, z1 = 0, z2 = 0; i < xs.length; i++) {
      const x = xs[i];
      const y = x * 0.0675 + z1;
      z1 = x * 0.135 + y * 1.143 + z2;
      z2 = x * 0.0675 - y * 0.4128;
      out[i] = y;
    }
    return out;
  },
  tolerance: 1e-5,
};
