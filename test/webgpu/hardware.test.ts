// A software adapter gets small groups, so here one passes for hardware, to run the kernels that a GPU gets.

import { array, entry, f32, newConfig, newContext, zip } from "kenaz";
import { describe, expect, onTestFinished, test } from "vitest";
import { exercise, EXPECTED } from "../browser/exercise.js";
import { defaultLimitsDevice } from "../support/backends.js";
import { hasWebGpu, range } from "./support.js";

const matmul = entry("matmul", [array(f32, "n", "k"), array(f32, "k", "m")], (a, b) =>
  a.map((row) =>
    b.transpose().map((column) =>
      zip(row, column)
        .map(([x, y]) => x.mul(y))
        .sum(),
    ),
  ),
);

async function openAsHardware(defaultGroupSize: number) {
  const gpuDevice = await defaultLimitsDevice();
  Object.defineProperty(gpuDevice, "adapterInfo", { value: { description: "a graphics card" } });
  const ctx = newContext(newConfig({ gpuDevice, defaultGroupSize }));
  onTestFinished(() => ctx.free());
  return ctx;
}

describe.runIf(hasWebGpu)("the kernels of a hardware adapter", () => {
  test.each([256, 48])("are right in groups of %i", async (size) => {
    const ctx = await openAsHardware(size);
    expect(await exercise(ctx)).toMatchObject({ info: { kind: "gpu" }, results: EXPECTED });
  });

  test("multiply matrices in full-sized groups", async () => {
    const ctx = await openAsHardware(0);
    const [n, k, m] = [131, 37, 133];
    const a = range(n, (i) => range(k, (j) => (i * j) % 7));
    const b = range(k, (i) => range(m, (j) => (i + 2 * j) % 5));
    const product = a.flatMap((row) => range(m, (j) => row.reduce((sum, x, i) => sum + x * b[i][j], 0)));
    expect([...(await ctx.run(matmul, a, b)).data]).toEqual(product);
    expect((await ctx.compile(matmul)).source).toContain("@workgroup_size(256)");
  });
});
