// Other checks may go with a value that is not needed. An `assert` never does.

import { expect, test } from "vitest";
import { array, assert, entry, i32, iota, loop, replicate, type Arr, type I32 } from "kenaz";
import { distinctBackends } from "../support/backends.js";
import { onEachBackend } from "../support/harness.js";
import { versionsOf } from "../support/tuning.js";

const positive = (x: I32) => assert(x.gt(0), "not positive", x);

/** Each has `none` for a size of zero, and fails if some element is not positive. */
const PROGRAMS: Record<string, (xs: Arr<I32>, none: I32) => I32 | Arr<I32> | Arr<Arr<I32>>> = {
  "an unused map": (xs) => (xs.map(positive), xs.length),
  "a map of which one element is read": (xs) => xs.map(positive).get(0),
  "a map of which the length is read": (xs) => xs.map(positive).length,
  "beside an empty map": (xs, none) =>
    xs.map((x) => {
      const y = positive(x);
      return iota(none).map((i) => i.add(y));
    }),
  "beside an empty sum": (xs, none) =>
    xs.map((x) => {
      const y = positive(x);
      return iota(none)
        .map((i) => i.mul(y))
        .sum();
    }),
  "a slice that leaves it out": (xs) => xs.map(positive).slice(0, 1),
  "before a filter that drops it": (xs) =>
    xs.map((x) => [x, positive(x)] as const).filter(([x]) => x.gt(0)).length,
  "an unused inner map": (xs) => xs.map((x) => (replicate(2, x).map(positive), x)),
  "an unused loop": (xs) => (loop(xs.length, i32(0), (_, i) => positive(xs.get(i))), xs.length),
  "an unused reduction": (xs) => (
    xs.reduce((a, b) => a.min(positive(b)), 99, { associative: true }),
    xs.length
  ),
};

onEachBackend((on) => {
  test.each(Object.keys(PROGRAMS))("%s", async (name) => {
    const program = entry("asserts", [array(i32), i32], PROGRAMS[name]);
    for (const tuning of await versionsOf(on.ctx, program)) {
      const ctx = on.fresh({}, tuning);
      await ctx.run(program, [1, 2, 3], 0);
      await expect(ctx.run(program, [1, 2, -3], 0)).rejects.toThrow("not positive");
    }
  });
}, distinctBackends);
