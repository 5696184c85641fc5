// Runs on Oclgrind programs in which LLVM's optimiser finds a use for integers of odd widths, and prints the results.

import { array, bool, entry, i32, iota, loop, newConfig, newContext, select, u8 } from "kenaz";

/** The test is the same in each round, and is made once, in 3 bits. */
const lowBits = entry("lowBits", [array(i32), i32], (xs, rounds) =>
  xs.map((x) => loop(rounds, i32(0), (sum, j) => sum.add(i32(j.mul(8).add(x).mul(3).and(7).lt(5))))),
);

/** The loop becomes a product of 33 bits. */
const triangles = entry("triangles", [array(i32)], (xs) =>
  xs.map((x) => loop(x, i32(0), (sum, j) => sum.add(j))),
);

/** As `lowBits`, but the loop is the schedule's own, over the windows of a reduction in order. */
const lastSmall = entry(
  "lastSmall",
  [i32],
  (n) =>
    iota(n)
      .map((i) => [i.mul(-9).and(7).lt(5), u8(i).mul(247)] as const)
      .reduce((a, b) => [a[0].or(b[0]), select(b[0], b[1], a[1].xor(b[1]))], [bool(false), u8(0)])[1],
);

const ctx = newContext(newConfig({ backend: "opencl", platform: "Oclgrind", schedule: "gpu" }));
const results = {
  lowBits: [...(await ctx.run(lowBits, [0, 1, 2, 3, 4, 5, 6, 7], 3))],
  triangles: [...(await ctx.run(triangles, [0, 1, 2, 10, 100]))],
  lastSmall: await ctx.run(lastSmall, 5),
};
console.log(JSON.stringify(results));
await ctx.free();
