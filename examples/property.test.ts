// Property tests of your own entry. Run them with: npx vitest run examples/property.test.ts

import fc from "fast-check";
import { array, entry, i32, newContext, select, type I32 } from "kenaz";
import { checkAgainstReference, checkOperator } from "kenaz/testing";
import { afterAll, expect, test } from "vitest";

/** A stretch of days: its longest streak of gains, the streaks at its two ends, and its length. */
type Stretch = Readonly<Record<"best" | "head" | "tail" | "days", I32>>;
const EMPTY = { best: 0, head: 0, tail: 0, days: 0 };

const join = (a: Stretch, b: Stretch): Stretch => ({
  best: a.best.max(b.best).max(a.tail.add(b.head)),
  head: select(a.head.eq(a.days), a.days.add(b.head), a.head),
  tail: select(b.tail.eq(b.days), b.days.add(a.tail), b.tail),
  days: a.days.add(b.days),
});

const longestStreak = entry("longestStreak", [array(i32)], (changes) => {
  const days = changes.map((change): Stretch => {
    const gain = i32(change.gt(0));
    return { best: gain, head: gain, tail: gain, days: i32(1) };
  });
  return days.reduce(join, EMPTY).best;
});

const ctx = newContext();
afterAll(() => ctx.free());

test("the device agrees with the reference interpreter, and join is lawful on the values it meets", async () => {
  await expect(checkAgainstReference(ctx, longestStreak)).resolves.toBeUndefined();
});

test("the entry agrees with a plain loop", async () => {
  const property = fc.asyncProperty(fc.int32Array({ min: -2, max: 9, size: "large" }), async (changes) => {
    let [best, streak] = [0, 0];
    for (const change of changes) best = Math.max(best, (streak = change > 0 ? streak + 1 : 0));
    expect(await ctx.run(longestStreak, changes)).toBe(best);
  });
  await fc.assert(property);
});

test("an operator that is not associative is caught", async () => {
  await expect(checkOperator(i32, (a, b) => a.add(b).add(a.mul(b).shr(1)), 0)).rejects.toThrow(/associative/);
});
