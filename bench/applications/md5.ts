// Proof of work: the first nonce whose MD5 starts with a zero byte, and how many do.

import { array, arrayOf, cond, entry, i32, loop, select, tabulate, u32 } from "kenaz";
import type { Arr, U32 } from "kenaz";
import type { Application } from "./application.js";
import { words } from "./inputs.js";
import { total } from "./prelude.js";

export const md5: Application = {
  entry: () =>
    entry("md5", [i32, array(u32, 2), array(u32, 64), array(u32, 64)], (n, salt, ks, shifts) => {
      const digest = (block: Arr<U32>): U32 =>
        loop(
          64,
          [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476].map((x) => u32(x)),
          ([a, b, c, d], i) => {
            const [f, g] = cond(
              i.lt(16),
              () => [b.and(c).or(b.not().and(d)), i],
              () =>
                cond(
                  i.lt(32),
                  () => [d.and(b).or(d.not().and(c)), i.mul(5).add(1).and(15)],
                  () =>
                    cond(
                      i.lt(48),
                      () => [b.xor(c).xor(d), i.mul(3).add(5).and(15)],
                      () => [c.xor(b.or(d.not())), i.mul(7).and(15)],
                    ),
                ),
            );
            const x = total(a, f, ks.get(i), block.get(g));
            const by = shifts.get(i);
            return [d, b.add(x.shl(by).or(x.shr(u32(32).sub(by)))), b, c];
          },
        )[0].add(0x67452301);
      const hits = tabulate(n, (i) =>
        digest(arrayOf(salt.get(0), salt.get(1), u32(i), 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 96, 0))
          .and(255)
          .eq(0),
      );
      return arrayOf(hits.map((hit, i) => select(hit, i, n)).min(), hits.map((hit) => i32(hit)).sum());
    }),
  args: (s) => [
    2 ** 21 / s / s + 1,
    words(2),
    Uint32Array.from({ length: 64 }, (_, i) => Math.abs(Math.sin(i + 1)) * 2 ** 32),
    Uint32Array.from(
      { length: 64 },
      (_, i) => [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21][(i >> 4) * 4 + (i & 3)],
    ),
  ],
  tolerance: 0,
};
