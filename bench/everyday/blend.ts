// One RGBA picture over another, by its alpha.

import { arrayOf, entry, i32, u8, zip } from "kenaz";
import { picture, type Img } from "./inputs.js";
import type { EverydayJob } from "./job.js";
import { Image } from "./prelude.js";

export const blend: EverydayJob = {
  entry: () =>
    entry("blend", [Image, Image], (top, bottom) =>
      zip(top, bottom).map(([ts, bs]) =>
        zip(ts, bs).map(([t, b]) => {
          const a = i32(t.get(3));
          const mix = (c: number) =>
            u8(
              i32(t.get(c))
                .mul(a)
                .add(i32(b.get(c)).mul(i32(255).sub(a)))
                .div(255),
            );
          return arrayOf(mix(0), mix(1), mix(2), 255);
        }),
      ),
    ),
  args: (scale) => [picture(scale, 1), picture(scale, 2)],
  plain: ({ data: t, shape }: Img, { data: b }: Img) => {
    const out = new Uint8Array(t.length);
    for (let i = 0; i < t.length; i += 4) {
      const a = t[i + 3];
      const z = 255 - a;
      out[i] = ((t[i] * a + b[i] * z) / 255) | 0;
      out[i + 1] = ((t[i + 1] * a + b[i + 1] * z) / 255) | 0;
      out[i + 2] = ((t[i + 2] * a + b[i + 2] * z) / 255) | 0;
      out[i + 3] = 255;
    }
    return { data: out, shape };
  },
  tolerance: 0,
};
