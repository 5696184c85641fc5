// An RGBA picture in shades of grey.

import { arrayOf, entry, i32, u8 } from "kenaz";
import { picture, type Img } from "./inputs.js";
import type { EverydayJob } from "./job.js";
import { Image } from "./prelude.js";

export const grayscale: EverydayJob = {
  entry: () =>
    entry("grayscale", [Image], (image) =>
      image.map((row) =>
        row.map((p) => {
          const y = u8(
            i32(p.get(0))
              .mul(77)
              .add(i32(p.get(1)).mul(150))
              .add(i32(p.get(2)).mul(29))
              .shr(8),
          );
          return arrayOf(y, y, y, p.get(3));
        }),
      ),
    ),
  args: (scale) => [picture(scale, 1)],
  plain: ({ data, shape }: Img) => {
    const out = new Uint8Array(data.length);
    for (let i = 0; i < data.length; i += 4) {
      out[i] = out[i + 1] = out[i + 2] = (data[i] * 77 + data[i + 1] * 150 + data[i + 2] * 29) >> 8;
      out[i + 3] = data[i + 3];
    }
    return { data: out, shape };
  },
  tolerance: 0,
};
