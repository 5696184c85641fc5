import { expect, test } from "vitest";
import { entry, i32, randomBits, randomNormal, randomUniform, tabulate, u32 } from "kenaz";
import { expectSame, onEachBackend, reference, within } from "../support/harness.js";

const draws = entry("draws", [u32, i32], (seed, n) =>
  tabulate(n, (i) => ({
    bits: randomBits(seed, i, 1),
    uniform: randomUniform(seed, i),
    normal: randomNormal(seed, i),
  })),
);

const mean = (xs: Float32Array): number => xs.reduce((a, b) => a + b) / xs.length;

onEachBackend((on) => {
  test.each([0, 2 ** 32 - 1])(
    "seed %i gives the reference's numbers, with the right moments",
    async (seed) => {
      const [actual, expected] = [
        await on.ctx.run(draws, seed, 5003),
        await reference.run(draws, seed, 5003),
      ];
      expectSame([actual.bits, actual.uniform], [expected.bits, expected.uniform]);
      expectSame(actual.normal, expected.normal, "normal", within(1e-4));
      expect(mean(actual.uniform)).toBeCloseTo(0.5, 1);
      expect(mean(actual.normal)).toBeCloseTo(0, 1);
      expect(mean(actual.normal.map((x) => x * x))).toBeCloseTo(1, 0.7);
    },
  );
});
