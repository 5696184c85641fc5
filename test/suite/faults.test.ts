// Wrong answers that users of similar libraries have met.

import { expect, test } from "vitest";
import {
  add,
  array,
  arrayOf,
  cond,
  entry,
  f32,
  i32,
  iota,
  max,
  ragged,
  replicate,
  select,
  tabulate,
} from "kenaz";
import { TraceError, u32, zip, type F32, type I32 } from "kenaz";
import { aroundPowers, floats, range } from "../support/data.js";
import { expectSame, once, onEachBackend } from "../support/harness.js";
import { versionsOf } from "../support/tuning.js";

const ints = (...values: number[]) => Int32Array.from(values);

const sum = entry("sum", [array(i32)], (xs) => xs.sum());
const floatSum = entry("floatSum", [array(f32)], (xs) => xs.sum());
const identity = entry("identity", [array(i32)], (xs) => xs);
const rowSums = entry("rowSums", [array(i32, "n", "m")], (rows) => rows.transpose().map((row) => row.sum()));
const segmentSums = entry("segmentSums", [ragged(i32)], (rows) => rows.map((row) => row.sum()));
const triangles = entry("triangles", [array(i32)], (sizes) => sizes.map((n) => iota(n).sum()));

const [NOTHING, POISON] = [-1, -2];
const intervals = entry("intervals", [i32], (n) =>
  tabulate(n, (i) => [i, i.add(1)]).scan(
    (a, b) => {
      const joined = select(a[1].eq(b[0]), [a[0], b[1]], [POISON, POISON]);
      return select(a[0].eq(NOTHING), b, select(b[0].eq(NOTHING), a, joined));
    },
    [NOTHING, NOTHING],
  ),
);

const lastOfRows = entry("lastOfRows", [array(i32, "n", "m")], (rows) =>
  rows.map((row) => row.reduce((a, b) => select(b.eq(0), a, b), 0)),
);

const ones = entry("ones", [i32, i32], (n, bins) => {
  const indices = tabulate(n, (i) => i.and(3));
  return [
    replicate(bins, i32(0)).reduceByIndex(add, 0, indices, replicate(n, i32(1))),
    replicate(bins, f32(0)).reduceByIndex(add, 0, indices, replicate(n, f32(1))),
  ];
});

const overItself = entry("overItself", [array(i32)], (given) => {
  const xs = given.map((x) => x.abs());
  return xs.scatter(
    iota(xs.length),
    xs.reverse().map((x) => x.add(2)),
  );
});

const guarded = entry("guarded", [array(i32), i32, i32, array(i32)], (xs, i, divisor, ys) => {
  const risky = (y: I32): I32 => {
    const element = cond(
      i.lt(xs.length),
      () => xs.get(i),
      () => y,
    );
    return element.add(
      cond(
        divisor.ne(0),
        () => i32(100).div(divisor),
        () => y,
      ),
    );
  };
  return [risky(i32(1)), ys.map((y) => risky(y).add(risky(y.neg()))), iota(divisor).map(() => xs.get(i))];
});

const maxima = entry("maxima", [array(f32)], (xs) => [
  xs.max(),
  xs.reduce(max, -Infinity),
  xs.reduce(max, 0),
]);

const CONSTANTS = [NaN, -0, 1e21, -2147483648, Infinity, -Infinity, 2 ** -149].map(Math.fround);
const constants = entry("constants", [array(i32)], (picks) => {
  const table = arrayOf(f32(CONSTANTS[0]), ...CONSTANTS.slice(1));
  const chain = (pick: I32) =>
    CONSTANTS.reduce((rest: F32, value, k) => select(pick.eq(k), f32(value), rest), f32(0));
  return picks.map((pick) => [table.get(pick), chain(pick), select(pick.ge(0), i32(-2147483648), pick)]);
});

const quotients = entry("quotients", [array([u32, u32])], (pairs) => pairs.map(([x, y]) => x.div(y)));

const divide = (x: I32, y: I32, z: F32) => [x.div(y), x.mod(y), x.quot(y), x.rem(y), i32(z)];
const MIN = -(2 ** 31);
const DIVISIONS: { args: [number, number, number]; results: number[] }[] = [
  { args: [-7, 2, 1e20], results: [-4, 1, -3, -1, 2 ** 31 - 1] },
  { args: [MIN, -1, NaN], results: [MIN, 0, MIN, 0, 0] },
  { args: [7, -2, -1e20], results: [-4, -1, -3, 1, MIN] },
];
const divideData = entry("divideData", [array([i32, i32, f32])], (all) => all.map((args) => divide(...args)));
const divideScalars = entry("divideScalars", [i32, i32, f32], divide);

const manyFloats = once(() => {
  const xs = floats(2 ** 24);
  return { xs, exact: xs.reduce((a, b) => a + b) };
});

onEachBackend((on) => {
  test("sums are right at the edges of groups, chunks and vectors", async () => {
    const sizes = [...range(1101), ...aroundPowers(11, 20)];
    const all = new Int32Array(2 ** 20 + 1).fill(1);
    expect(await Promise.all(sizes.map((n) => on.ctx.run(sum, all.subarray(0, n))))).toEqual(sizes);
  });

  test.each([...[1, 5, 33, 48].map((size) => ({ defaultGroupSize: size })), { defaultNumGroups: 1 }])(
    "tuning does not change the answer: %o",
    async (options) => {
      const ctx = on.fresh(options);
      for (const n of [10, 1000]) expect(await ctx.run(sum, range(n + 1).slice(1))).toBe((n * (n + 1)) / 2);
    },
  );

  test.each([571, 1_000_003])("a scan of %i keeps its order", async (n) => {
    expectSame(await on.ctx.run(intervals, n), [new Int32Array(n), new Int32Array(n).map((_, i) => i + 1)]);
  });

  test("each row's reduction keeps its order", async () => {
    for (const tuning of await versionsOf(on.ctx, lastOfRows)) {
      const ctx = on.fresh({}, tuning);
      for (const [n, m] of [
        [1, 256],
        [100, 512],
      ]) {
        const data = new Int32Array(n * m).map((_, i) => (i % m) + 1);
        expectSame(await ctx.run(lastOfRows, { data, shape: [n, m] }), new Int32Array(n).fill(m));
      }
    }
  });

  test("no update of a bin is lost", async () => {
    expectSame(await on.ctx.run(ones, 1_000_000, 4), [
      new Int32Array(4).fill(250_000),
      new Float32Array(4).fill(250_000),
    ]);
  });

  test("empty things work", async () => {
    expectSame(await on.ctx.run(ones, 10, 0), [ints(), new Float32Array()]);
    expectSame(await on.ctx.run(segmentSums, { offsets: [0, 2, 2, 3], data: [1, 2, 3] }), ints(3, 0, 3));
    expectSame(await on.ctx.run(rowSums, { data: ints(), shape: [0, 4] }), ints(0, 0, 0, 0));
  });

  test("a read is not fused past a write", async () => {
    expectSame(await on.ctx.run(overItself, [1, 2, 3, 4]), ints(6, 5, 4, 3));
    expectSame(
      await on.ctx.run(overItself, range(5000)),
      new Int32Array(5000).map((_, i) => 5001 - i),
    );
  });

  test("a later call leaves an earlier result alone", async () => {
    const [first, second] = [await on.ctx.call(identity, [3]), await on.ctx.call(identity, [7])];
    expectSame([await first.values(), await second.values()], [ints(3), ints(7)]);
    expectSame([await on.ctx.run(identity, [3]), await on.ctx.run(identity, [7])], [ints(3), ints(7)]);
  });

  test("nothing is hoisted out of its guard, or out of an empty map", async () => {
    expectSame(await on.ctx.run(guarded, [5], 1_000_000, 0, [1, 2]), [2, ints(0, 0), ints()]);
    expectSame(await on.ctx.run(guarded, [5], 0, 2, [1, 2]), [55, ints(110, 110), ints(5, 5)]);
  });

  test("an inner size may be the outer element", async () => {
    expectSame(await on.ctx.run(triangles, [3, 0, 4]), ints(3, 0, 6));
  });

  test("a subarray is not taken for its whole buffer", async () => {
    expect(await on.ctx.run(sum, ints(...range(10)).subarray(2, 5))).toBe(9);
  });

  test("max keeps NaN, starts from -Infinity, and folds its neutral element in", async () => {
    expect(await on.ctx.run(maxima, [1, NaN])).toEqual([NaN, NaN, NaN]);
    expect(await on.ctx.run(maxima, [-3, -1])).toEqual([-1, -1, 0]);
  });

  test("awkward constants stay themselves", async () => {
    const [looked, chosen, least] = await on.ctx.run(constants, range(CONSTANTS.length));
    expect([[...looked], [...chosen], [...least]]).toEqual([CONSTANTS, CONSTANTS, CONSTANTS.map(() => MIN)]);
  });

  test("integers do not pass through floats", async () => {
    expectSame(
      await on.ctx.run(quotients, [
        [16_777_217, 1],
        [2 ** 32 - 1, 3],
      ]),
      Uint32Array.of(16_777_217, 1_431_655_765),
    );
  });

  test.each(DIVISIONS)(
    "division and conversion of $args agree as constants and as data",
    async ({ args, results }) => {
      const asConstants = entry("asConstants", [], () => divide(i32(args[0]), i32(args[1]), f32(args[2])));
      expect(await on.ctx.run(asConstants)).toEqual(results);
      expect(await on.ctx.run(divideScalars, ...args)).toEqual(results);
      expectSame(
        await on.ctx.run(divideData, Array(19).fill(args)),
        results.map((x) => new Int32Array(19).fill(x)),
      );
    },
  );

  test("a kernel never serves another program of the same name and text", async () => {
    const scaledBy = (factor: number) =>
      entry("scale", [array(i32)], (xs) => zip(xs, xs).map(([x]) => x.mul(factor)));
    const [twice, thrice] = [scaledBy(2), scaledBy(3)];
    const results = [
      await on.ctx.run(twice, [5]),
      await on.ctx.run(thrice, [5]),
      await on.ctx.run(twice, [5]),
    ];
    expectSame(results, [ints(10), ints(15), ints(10)]);
  });

  test("a long float sum is accurate, and the same on every run", async () => {
    const { xs, exact } = manyFloats();
    using resident = await on.ctx.newArray(array(f32), xs);
    const total = await on.ctx.run(floatSum, resident);
    expect(Math.abs(total - exact) / exact).toBeLessThan(1e-5);
    expect(await on.ctx.run(floatSum, resident)).toBe(total);
  });
});

test("a start value that is not neutral is refused", () => {
  const trace = () => entry("fromOne", [array(i32)], (xs) => xs.reduce(add, 1));
  expect(trace).toThrow(TraceError);
  expect(trace).toThrow(/neutral/);
});
