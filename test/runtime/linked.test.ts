// A plan is all that a host needs. Here each is compiled open, and reaches the runtime only as JSON.

import { expect, test, vi } from "vitest";
import { add, array, constant, entry, f32, i32, i64, iota, loop, ProgramError, replicate } from "kenaz";
import type { compileInSteps } from "../../src/compiler/pipeline.js";
import type { Plan } from "../../src/compiler/plan.js";
import { compiledBackends } from "../support/backends.js";
import { range } from "../support/data.js";
import { expectSame, onEachBackend, reference } from "../support/harness.js";
import { versionsOf } from "../support/tuning.js";

const plans = vi.hoisted((): Plan[] => []);
vi.mock("../../src/compiler/pipeline.js", async (original) => {
  const real = await original<{ compileInSteps: typeof compileInSteps }>();
  const throughJson = <T>(data: T): T => {
    const copy = JSON.parse(JSON.stringify(data));
    expect(copy).toEqual(data);
    return copy;
  };
  const open: typeof compileInSteps = function* (program, target, tuning, options) {
    const { plan, tables, kernel } = yield* real.compileInSteps(program, target, tuning, {
      ...options,
      open: true,
    });
    plans.push(plan);
    return {
      plan: throughJson(plan),
      tables,
      kernel: (index) => ({ ...kernel(index), launcher: throughJson(kernel(index).launcher) }),
    };
  };
  return { ...real, compileInSteps: open };
});

const mixed = entry("mixed", [array(i32, "n", "m"), f32, i64], (rows, x, big) => ({
  sums: rows.map((row) =>
    row
      .scan(add, 0)
      .filter((y) => y.and(1).eq(0))
      .sum(),
  ),
  looked: rows.map((row) => constant(array(i32), [5, 7, 11]).get(row.get(0))),
  scalars: [x.mul(-0), x.min(Infinity), big.add(2n ** 62n + 1n)],
}));

/** Each round changes `table` in place, from private arrays whose sizes follow the data. */
const growing = entry("growing", [array(i32)], (lengths) =>
  loop(3, replicate(4, i32(0)), (table, round) => {
    const totals = lengths.map((n) =>
      loop(3, iota(n.shl(round)), (xs, j) => xs.with(xs.get(j), j.add(1))).get(2),
    );
    return table.reduceByIndex(add, 0, totals, lengths);
  }),
);

onEachBackend(
  (on) => {
    const rows = { data: Int32Array.from(range(900), (i) => (i * 7) % 3), shape: [3, 300] };

    test("its variables choose among the versions", async () => {
      const wanted = await reference.run(mixed, rows, 2, 5n);
      const launches = new Set<number>();
      for (const tuning of await versionsOf(on.ctx, mixed)) {
        const ctx = on.fresh({}, tuning);
        expectSame(await ctx.run(mixed, rows, 2, 5n), wanted);
        launches.add((await ctx.report()).launches);
      }
      expect(launches.size).toBeGreaterThan(1);
      const { variables, tuningParams } = plans.at(-1)!;
      const open = tuningParams.filter(
        (param) => param.class === "threshold" || param.class === "num_groups",
      );
      expect(variables.map(({ name }) => name)).toEqual(["workers", ...open.map(({ name }) => name)]);
    });

    test("a kernel's failure is reported", async () => {
      const bad = { ...rows, data: rows.data.map((x) => x + 3) };
      await expect(on.ctx.run(mixed, bad, 2, 5n)).rejects.toThrow(ProgramError);
    });

    test("a kernel that is repeated with more scratch adds nothing twice", async () => {
      const lines: string[] = [];
      const [inThreads] = await versionsOf(on.ctx, growing);
      const ctx = on.fresh({ logging: true, logger: (line) => lines.push(line) }, inThreads);
      const lengths = range(300).map((i) => (i === 290 ? 40_000 : 4 + i));
      expectSame(await ctx.run(growing, lengths), await reference.run(growing, lengths));
      expect(lines.some((line) => line.startsWith("Repeating")) || on.schedule === "gpu").toBe(true);
    });
  },
  compiledBackends.filter(({ name }) => name === "cpu" || name === "opencl-gpu"),
);
