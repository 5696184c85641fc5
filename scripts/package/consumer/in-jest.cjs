// The tests that Jest runs in each of its environments.
/* global describe, test, expect, beforeAll, afterAll */
const { runInNewContext } = require("node:vm");
const { array, entry, f32, i32, loop, newConfig, newContext, ProgramError } = require("kenaz");
const { readArguments } = require("kenaz/io");
const { checkAgainstReference } = require("kenaz/testing");

const doubled = entry("doubled", [array(f32)], (xs) => xs.map((x) => x.mul(2)));
const pick = entry("pick", [array(i32), i32], (xs, i) => xs.get(i));
const turned = entry("turned", [array(i32), i32], (xs, rounds) =>
  loop(rounds, xs, (ys) => ys.rotate(1)).sum(),
);

module.exports = (backends) => {
  describe.each([...backends, "reference"])("on %s", (backend) => {
    let ctx;
    beforeAll(() => void (ctx = newContext(newConfig({ backend }))));
    afterAll(() => ctx.free());

    test("arrays of any realm go in, and the test's own come out", async () => {
      for (const xs of [
        Float32Array.of(1, 2),
        runInNewContext("Float32Array.of(1, 2)"),
        runInNewContext("[1, 2]"),
      ]) {
        expect(await ctx.run(doubled, xs)).toStrictEqual(Float32Array.of(2, 4));
      }
      const kept = await ctx.call(doubled, [3]);
      expect(await kept.view((data) => data.slice())).toStrictEqual(Float32Array.of(6));
    });

    test("a long call gets through its pauses", async () => {
      const size = backend === "reference" || backend === "webgpu" ? 1000 : 1_000_000;
      expect(await ctx.run(turned, new Int32Array(size).fill(3), 300)).toBe(3 * size);
    });

    test("a failed check is a ProgramError with its line", async () => {
      await expect(ctx.run(pick, [1], 5)).rejects.toThrow(ProgramError);
      await expect(ctx.run(pick, [1], 5)).rejects.toThrow(/in-jest\.cjs:\d+/);
    });

    test("an entry is checked against the reference", async () => {
      await expect(checkAgainstReference(ctx, doubled, { numRuns: 5 })).resolves.toBeUndefined();
    });
  });

  test("text is read in any encoding", () => {
    const wide = require("node:buffer").Buffer.from("\ufeff-- é\n[1.5]", "utf16le");
    for (const input of ["-- é\n[1.5]", wide, wide.map((_, i) => wide[i ^ 1])]) {
      expect(readArguments(doubled, input)).toEqual([Float32Array.of(1.5)]);
    }
  });
};
