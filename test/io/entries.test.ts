import { array, entry, f32, i32, newConfig, newContext } from "kenaz";
import { readArguments, resultValues, writeText } from "kenaz/io";
import { expect, test } from "vitest";

const scale = entry("scale", [f32, array({ id: i32, at: array(f32, 2) })], (by, points) => ({
  count: points.length,
  moved: points.map(({ at }) => at.map((x) => x.mul(by))),
}));

test("an entry's arguments are read by its types, and its results are flat values", async () => {
  const args = readArguments(scale, "2 [7] [[1, 1.5]]");
  expect(args).toEqual([2, { id: Int32Array.of(7), at: { data: Float32Array.of(1, 1.5), shape: [1, 2] } }]);
  const ctx = newContext(newConfig({ backend: "reference" }));
  const result = await ctx.run(scale, ...args);
  await ctx.free();
  expect(resultValues(scale, result).map(writeText)).toEqual(["1i32", "[[2f32, 3f32]]"]);
});

test("a fixed dimension is checked where it is read", () => {
  expect(() => readArguments(scale, "2 [7]\n[[1]]")).toThrow(/line 2, column 1.*expected type \[\]\[2\]f32/);
});
