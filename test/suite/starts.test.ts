// Neutral elements, start values and bins: none may make the answer depend on the size.

import { expect, test } from "vitest";
import {
  add,
  array,
  arrayOf,
  entry,
  f32,
  i32,
  max,
  mul,
  replicate,
  select,
  zip,
  type Arr,
  type F32,
  type I32,
} from "kenaz";
import { distinctBackends } from "../support/backends.js";
import { range } from "../support/data.js";
import { expectSame, onEachBackend, reference } from "../support/harness.js";

const SIZES = [100, 100_000];
const ints = (n: number) => Int32Array.from(range(n), (i) => (i % 50) - 20);
const larger = (a: I32, b: I32) => select(a.gt(b), a, b);
const rowwise = (op: (a: I32, b: I32) => I32) => (a: Arr<I32>, b: Arr<I32>) =>
  zip(a, b).map(([x, y]) => op(x, y));

const untouched = entry("untouched", [array(i32), i32], (xs, start) => {
  const [bins, indices] = [replicate(4, i32(-99)), xs.map((x) => x.mod(3))];
  const [table, rows] = [replicate(4, replicate(2, i32(-99))), xs.map((x) => arrayOf(x.neg().min(-1), x))];
  return [
    bins.reduceByIndex(max, 0, indices, xs),
    bins.reduceByIndex(
      larger,
      0,
      indices,
      xs.map((x) => x.min(-1)),
    ),
    bins.reduceByIndex(larger, -99, indices, xs),
    bins.reduceByIndex(add, start, indices, xs),
    table.reduceByIndex(rowwise(add), arrayOf(i32(0), i32(0)), indices, rows),
  ];
});

const started = entry("started", [array(i32), i32], (xs, start) => [
  xs.reduce(add, start),
  xs.map((x) => x.or(1)).reduce(mul, start),
  xs.reduce((a, b) => a.xor(b), start),
  xs.scan(add, start),
  xs.scan(add, start, { exclusive: true }),
]);

const from = entry("from", [array(i32), i32], (xs, start) => xs.reduce(add, start));
const fromTen = entry("fromTen", [array(i32)], (xs) => from(xs, i32(10)));

const skipping = (most: F32, x: F32) => select(x.gt(most), x, most);
const despiteNaN = entry("despiteNaN", [array(f32)], (xs) => [
  xs.reduce(skipping, -Infinity),
  xs.scan(skipping, -Infinity).get(xs.length.sub(1)),
  replicate(1, f32(0))
    .reduceByIndex(
      skipping,
      -Infinity,
      xs.map(() => i32(0)),
      xs,
    )
    .get(0),
]);

const ones = entry("ones", [i32, i32], (n, bins) =>
  replicate(bins, f32(0))
    .reduceByIndex(add, 0, replicate(n, i32(1)), replicate(n, f32(1)))
    .get(1),
);

onEachBackend((on) => {
  test("a bin takes nothing from the neutral element", async () => {
    for (const n of SIZES) {
      const results = await on.ctx.run(untouched, ints(n), 7);
      expectSame(results, await reference.run(untouched, ints(n), 7), `${n}`);
      for (const bins of results.slice(0, 4)) expect((bins as Int32Array)[3]).toBe(-99);
    }
  });

  test("a start value in a variable counts once", async () => {
    for (const n of SIZES) {
      const results = await on.ctx.run(started, ints(n), 7);
      expect(results[0]).toBe(ints(n).reduce((a, b) => a + b, 7));
      expectSame(results, await reference.run(started, ints(n), 7), `${n}`);
    }
  });

  test("so does one that is a constant only to the caller", async () => {
    expect(await on.ctx.run(fromTen, new Int32Array(100_000).fill(1))).toBe(100_010);
  });

  test.runIf(on.ieee)("a hand-written maximum skips NaN, as in JavaScript", async () => {
    for (const n of SIZES) {
      const xs = Float32Array.from(range(n), (i) => (i % 2 ? i : NaN));
      expect(await on.ctx.run(despiteNaN, xs)).toEqual([n - 1, n - 1, n - 1]);
    }
  });

  test("an f32 bin counts past 2^24", async () => {
    for (const bins of on.schedule ? [2, 5000] : [2]) expect(await on.ctx.run(ones, 17e6, bins)).toBe(17e6);
  });
}, distinctBackends);
