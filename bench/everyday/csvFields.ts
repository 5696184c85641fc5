// Where each field of a CSV file ends.

import { array, entry, iota, u8 } from "kenaz";
import { rng, size } from "./inputs.js";
import type { EverydayJob } from "./job.js";

function csv(scale: number): Uint8Array {
  const n = size(50e6, scale);
  const r = rng(1);
  const out = new Uint8Array(n);
  for (let i = 0, field = 0; i < n;) {
    for (let k = 2 + ((r() * 12) | 0); k > 0 && i < n; k--) out[i++] = 48 + ((i * 7) % 10);
    if (i < n) out[i++] = ++field % 8 ? 44 : 10;
  }
  return out;
}

export const csvFields: EverydayJob = {
  small: 1000,
  entry: () =>
    entry("csvFields", [array(u8)], (bytes) =>
      iota(bytes.length).filter((i) => bytes.get(i).eq(44).or(bytes.get(i).eq(10))),
    ),
  args: (scale) => [csv(scale)],
  plain: (bytes: Uint8Array) => {
    let out = new Int32Array((bytes.length >> 3) + 16);
    let k = 0;
    for (let i = 0; i < bytes.length; i++) {
      const b = bytes[i];
      if (b !== 44 && b !== 10) continue;
      if (k === out.length) {
        const more = new Int32Array(k * 2);
        more.set(out);
        out = more;
      }
      out[k++] = i;
    }
    return out.subarray(0, k);
  },
  tolerance: 0,
};
