// Cancelling calls by a signal, runaway loops among them.

import { expect, test } from "vitest";
import { array, entry, i32, iota, loop, loopWhile, tabulate } from "../../src/index.js";
import { compiledBackends } from "../support/backends.js";
import { onEachBackend } from "../support/harness.js";
import { plus, range } from "./programs.js";

/** Counts up to `end` in steps of two, and so for ever if that is odd. */
const counting = entry("counting", [i32, i32], (n, end) =>
  tabulate(n, (i) =>
    loopWhile(
      i.and(2),
      (x) => x.ne(end),
      (x) => x.add(2).and(0xfffffff),
    ),
  ).sum(),
);

/** Its state changes in place, so it cannot be started again. */
const tallying = entry(
  "tallying",
  [array(i32), i32],
  (xs, end) =>
    loopWhile(
      [xs, i32(0)],
      ([, k]) => k.ne(end),
      ([xs, k]) => [xs.with(k.and(3), xs.get(k.and(3)).add(1)), k.add(1).and(0xfffffff)],
    )[0],
);

const spinning = entry("spinning", [i32], (rounds) =>
  loop(rounds, iota(300_000), (xs) => xs.reverse().map((x) => x.add(1))).sum(),
);

onEachBackend(
  (on) => {
    test("a signal that is aborted rejects with its reason, and runs nothing", async () => {
      const [ctx, reason] = [on.fresh(), new Error("Enough.")];
      await expect(ctx.with({ signal: AbortSignal.abort(reason) }).run(plus, [1], 1)).rejects.toBe(reason);
      expect((await ctx.report()).launches).toBe(0);
    });

    test("a loop of launches stops, and leaks nothing", async () => {
      const ctx = on.fresh();
      await ctx.run(spinning, 1);
      await expect(
        ctx.with({ signal: AbortSignal.timeout(30) }).call(spinning, 2 ** 30),
      ).rejects.toHaveProperty("name", "TimeoutError");
      expect(await ctx.with({ signal: new AbortController().signal }).run(plus, [1], 1)).toEqual(
        Int32Array.of(2),
      );
      expect((await ctx.report()).liveBytes).toBe(0);
    });
  },
  compiledBackends.filter(({ name }) => name !== "webgpu-limits"),
);

onEachBackend(
  (on) => {
    test.each([1, 100_000])("a runaway loop in %i elements stops", async (n) => {
      const { ctx } = on;
      expect(await ctx.run(counting, n, 4)).toBe(4 * n);
      await expect(ctx.with({ signal: AbortSignal.timeout(150) }).run(counting, n, 5)).rejects.toHaveProperty(
        "name",
        "TimeoutError",
      );
      expect(await ctx.run(counting, n, 6)).toBe(6 * n);
    });

    test("a long loop that does end gives its result, on whichever thread", async () => {
      expect(await on.fresh().run(counting, 3, 60_000_000)).toBe(180_000_000);
      expect([...(await on.ctx.run(tallying, range(4), 40_000_000))]).toEqual([
        1e7,
        1e7 + 1,
        1e7 + 2,
        1e7 + 3,
      ]);
    });

    test("a size that an interrupted kernel did not write is not used", async () => {
      const [ctx, sized] = [on.fresh(), entry("sized", [i32], (end) => iota(counting(i32(1), end)))];
      await ctx.run(sized, 4);
      await ctx.run(
        entry("total", [array(i32)], (xs) => xs.sum()),
        [400_000_000],
      );
      await expect(ctx.with({ signal: AbortSignal.timeout(100) }).run(sized, 1)).rejects.toThrow();
      expect((await ctx.report()).peakBytes).toBeLessThan(1e6);
    });

    test("cancelling one call spares those before it and after", async () => {
      const { ctx } = on;
      const before = ctx.call(tallying, range(4), 4000);
      const runaway = ctx.with({ signal: AbortSignal.timeout(200) }).run(tallying, range(4), -1);
      const after = ctx.run(counting, 2, 8);
      await expect(runaway).rejects.toHaveProperty("name", "TimeoutError");
      using kept = await before;
      expect([await kept.index(3), await after]).toEqual([1003, 16]);
    });
  },
  compiledBackends.filter(({ schedule }) => schedule === "cpu"),
);
