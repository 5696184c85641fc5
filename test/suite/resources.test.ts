// That fusion and in-place updates happened, by the counters of the report.

import { describe, expect, test } from "vitest";
import { add, array, entry, i32, loop, replicate, zip, type Context } from "kenaz";
import { kmeans, matmul, nbody } from "../../bench/workloads.js";
import { compiledBackends } from "../support/backends.js";
import { floats, integers, matrix } from "../support/data.js";
import { expectSame, once, onEachBackend, reference } from "../support/harness.js";

const N = 2 ** 19;
const ARRAY_BYTES = 4 * N;
/** Room for partial results: an eighth of the smallest temporary array, one of bytes. */
const SLACK = N / 8;

const statistics = entry("statistics", [array(i32)], (xs) => {
  const ys = zip(xs.reverse(), xs.rotate(3))
    .map(([x, y], i) => x.mul(y).add(i))
    .slice(1);
  return [ys.sum(), ys.min(), ys.max(), ys.map((y) => y.mul(y)).sum()];
});
const maps = entry("maps", [array(i32)], (xs) =>
  zip(
    xs.map((x) => x.mul(x)),
    xs.reverse(),
  )
    .map(([x, y]) => x.add(y))
    .map((x) => x.xor(5)),
);
const mapScanMap = entry("mapScanMap", [array(i32)], (xs) =>
  xs
    .map((x) => x.mul(x))
    .scan(add, 0)
    .map((x) => x.xor(5)),
);
const mapFilterMap = entry("mapFilterMap", [array(i32)], (xs) =>
  xs
    .map((x) => x.mul(x))
    .filter((x) => x.gt(9))
    .map((x) => x.xor(5)),
);
const mapHistogram = entry("mapHistogram", [array(i32)], (xs) =>
  replicate(8, i32(0)).reduceByIndex(
    add,
    0,
    xs.map((x) => x.and(7)),
    xs.map((x) => x.mul(x)),
  ),
);

const input = integers(N, -100, 100);
const PIPELINES = [
  { program: statistics, launches: 2, arrays: 0 },
  { program: maps, launches: 1, arrays: 1 },
  { program: mapScanMap, launches: 3, arrays: 1 },
  { program: mapFilterMap, launches: 3, arrays: 1 },
  { program: mapHistogram, launches: 4, arrays: 0 },
].map(({ program, ...most }) => ({
  name: program.name,
  program: program as typeof maps,
  answer: once(() => reference.run(program as typeof maps, input)),
  ...most,
}));

const STEPS = 200_000;
const recurrence = entry("recurrence", [array(i32)], (start) =>
  loop(start.length.sub(1), start, (xs, i) =>
    xs.with(
      i.add(1),
      xs
        .get(i)
        .mul(3)
        .add(xs.get(i.add(1))),
    ),
  ),
);

const start = integers(STEPS + 1, -9, 9);
const expected = start.slice();
for (let i = 0; i < STEPS; i++) expected[i + 1] += Math.imul(expected[i], 3);

test("the reference gets through 200,000 `with` steps too", async () => {
  expectSame(await reference.run(recurrence, start), expected);
});

async function peakOf(ctx: Context, work: Promise<unknown>): Promise<number> {
  await work;
  return (await ctx.report()).peakBytes;
}

onEachBackend((on) => {
  test.each(PIPELINES)(
    "$name is one pass with no temporary array",
    async ({ program, answer, launches, arrays }) => {
      const ctx = on.fresh();
      const xs = await ctx.newArray(array(i32), input);
      const before = await ctx.report();
      expectSame(await ctx.run(program, xs), await answer());
      const after = await ctx.report();
      expect(after.launches - before.launches).toBeGreaterThan(0);
      expect(after.launches - before.launches).toBeLessThanOrEqual(launches);
      expect(after.peakBytes - before.liveBytes).toBeLessThan(arrays * ARRAY_BYTES + SLACK);
      expect(after.liveBytes).toBe(before.liveBytes);
    },
  );

  // Each limit is under a third of the floats that the loops would make.
  describe("no temporary is the product of the loop sizes", () => {
    test("matmul", async () => {
      const ctx = on.fresh();
      expect(await peakOf(ctx, ctx.run(matmul, matrix(128, 128), matrix(128, 128)))).toBeLessThan(
        128 ** 3 / 2,
      );
    });

    test("nbody", async () => {
      const [ctx, xs] = [on.fresh(), floats(1024)];
      expect(await peakOf(ctx, ctx.run(nbody, xs, xs, xs))).toBeLessThan(1024 ** 2 / 2);
    });

    test("kmeans", async () => {
      const [ctx, k, n] = [on.fresh(), 64, 8192];
      const pointBytes = 4 * n * 4;
      expect(await peakOf(ctx, ctx.run(kmeans, k, 2, matrix(n, 4)))).toBeLessThan(pointBytes + k * n);
    });
  });

  test("200,000 `with` steps update in place, in one launch", async () => {
    const ctx = on.fresh();
    const xs = await ctx.newArray(array(i32), start);
    expectSame(await ctx.run(recurrence, xs), expected);
    expectSame(await xs.values(), start);
    const { launches, peakBytes } = await ctx.report();
    expect(launches).toBe(1);
    expect(peakBytes).toBeLessThan(2.5 * start.byteLength);
  });
}, compiledBackends);
