// Programs and arrays large enough to meet the limits of devices and compilers.

import { expect, test } from "vitest";
import { array, entry, f32, i32, KenazError, loopWhile, replicate, zip, type Arr, type I32 } from "kenaz";
import { integers, range } from "../support/data.js";
import { expectSame, onEachBackend } from "../support/harness.js";

const increment = entry("increment", [array(i32)], (xs) => xs.map((x) => x.add(1)));
const fill = entry("fill", [i32], (n) => replicate(n, f32(1)));

const addTwenty = entry(
  "addTwenty",
  range(20).map(() => array(i32, "n")),
  (...arrays) => zip(...(arrays as Arr<I32>[])).map((xs) => xs.reduce((a, b) => a.add(b))),
);

const FIELDS = 40;
const wideScan = entry("wideScan", [array(i32)], (xs) =>
  xs
    .map((x) => range(FIELDS).map((k) => x.add(k)))
    // Each field needs its neighbour, so that the record cannot be scanned a field at a time.
    .scan(
      (a, b) => a.map((x, k) => (k === 0 ? x.add(b[0]) : x.add(b[k]).add(a[0].mul(b[0])))),
      Array(FIELDS).fill(0),
    ),
);

const count = entry("count", [array(i32)], (limits) =>
  limits.map((limit) =>
    loopWhile(
      i32(0),
      (k) => k.lt(limit),
      (k) => k.add(1),
    ),
  ),
);

const doubled = entry("doubled", [array(i32)], (xs) => xs.map((x) => range(30).reduce((y) => y.add(y), x)));

const rotations = entry("rotations", [array(i32)], (start) =>
  range(30).reduce((xs) => zip(xs, xs.rotate(1)).map(([x, y]) => x.add(y)), start),
);

const chain = (length: number) =>
  entry("chain", [i32, array(i32)], (step, xs) => xs.map((x) => range(length).reduce((y) => y.add(step), x)));

onEachBackend((on) => {
  test("more elements than 65,535 groups hold", async () => {
    const xs = new Int32Array(16_776_961).fill(4);
    const result = await on.ctx.run(increment, xs);
    expect([result.length, result.findIndex((x) => x !== 5)]).toEqual([xs.length, -1]);
  });

  test("an array past a binding limit is filled, or the error names the limit", async () => {
    const result = await on
      .fresh()
      .run(fill, 33_554_433)
      .catch((error: Error) => error);
    if (result instanceof KenazError && on.backend === "webgpu")
      return expect(result.message).toMatch(/max\w+Size/);
    expect(result).toBeInstanceOf(Float32Array);
    const data = result as Float32Array;
    expect([data.length, data.findIndex((x) => x !== 1)]).toEqual([33_554_433, -1]);
  });

  test("a result outlasts the growth of memory", async () => {
    const ctx = on.fresh();
    const [resident, host] = [await ctx.call(increment, [1, 2]), await ctx.run(increment, [3, 4])];
    await ctx.newArray(array(i32), new Int32Array(2 ** 24));
    expectSame([await resident.values(), host], [Int32Array.of(2, 3), Int32Array.of(4, 5)]);
  });

  test("more arrays in one kernel than there are bindings", async () => {
    const arrays = range(20).map((k) => integers(70, -99, 99, k));
    const expected = arrays.reduce((total, xs) => total.map((x, i) => x + xs[i]));
    expectSame(await on.ctx.run(addTwenty, ...(arrays as never)), expected);
  });

  test("one device array passed many times", async () => {
    using xs = await on.ctx.newArray(array(i32), [1, 2, 3]);
    expectSame(await on.ctx.run(addTwenty, ...(Array(20).fill(xs) as never)), Int32Array.of(20, 40, 60));
  });

  test("a scan of records too wide for a full group's local memory", async () => {
    const xs = integers(1500, -9, 9);
    const expected = range(FIELDS).map(() => new Int32Array(xs.length));
    xs.forEach((x, i) => {
      const before = (k: number) => expected[k][i - 1] ?? 0;
      for (const k of range(FIELDS)) expected[k][i] = before(k) + x + k + (k === 0 ? 0 : before(0) * x);
    });
    expectSame(await on.ctx.run(wideScan, xs), expected);
  });

  test("a long loop in one element is not cut short", async () => {
    expectSame(await on.ctx.run(count, [3, 100_000, 0]), Int32Array.of(3, 100_000, 0));
  });

  test("a value added to itself 30 times is not expanded", async () => {
    expectSame(await on.ctx.run(doubled, [1, -1]), Int32Array.of(2 ** 30, -(2 ** 30)));
  });

  test("an array added to its rotation 30 times is not expanded", async () => {
    const start = integers(37, -9, 9);
    const expected = range(30).reduce((xs) => xs.map((x, i) => x + xs[(i + 1) % xs.length]), start);
    expectSame(await on.ctx.run(rotations, start), expected);
  });

  test("a long chain of additions overflows no stack", async () => {
    // SwiftShader's compiler takes quadratic time on one.
    const length = on.backend === "webgpu" ? 5000 : 100_000;
    expectSame(await on.ctx.run(chain(length), 3, [0, 1]), Int32Array.of(3 * length, 3 * length + 1));
  });
});
