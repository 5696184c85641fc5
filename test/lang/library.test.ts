import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { BYTES, TYPED_ARRAYS } from "../../src/ir/scalars.js";
import * as kenaz from "./support.js";
import {
  array,
  entry,
  f32,
  i32,
  iota,
  randomBits,
  randomNormal,
  randomUniform,
  range,
  run,
  statementsOf,
  tabulate,
  tensor,
  u32,
  zip,
} from "./support.js";

type Key = number | bigint;
const isNaN = (x: Key) => x !== x;
const order = (a: Key, b: Key) => Number(isNaN(a)) - Number(isNaN(b)) || (a < b ? -1 : a > b ? 1 : 0);

describe.each(["i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64", "f32", "f64"] as const)("%s", (name) => {
  const type = array(kenaz[name] as typeof f32);
  const bits = fc.uint8Array({ minLength: BYTES[name], maxLength: BYTES[name] });
  const fill = (byte: number, top: number) =>
    Uint8Array.from(range(BYTES[name]), (k) => (k === BYTES[name] - 1 ? top : byte));
  const edges = fc.constantFrom(fill(0, 0), fill(0, 128), fill(255, 127), fill(255, 255));
  const value = fc.oneof(bits, edges).map((bytes): Key => new TYPED_ARRAYS[name](bytes.slice().buffer)[0]);
  const special =
    name[0] === "f" ? [fc.constantFrom(Infinity, -Infinity, 1e-45, -1e-45).map(Math.fround)] : [];
  const lists = fc.array(fc.oneof(value, value, ...special), { maxLength: 70, size: "max" }) as fc.Arbitrary<
    number[]
  >;

  test("sort and sortBy are stable, with NaN last and the zeros equal", () => {
    const program = entry("sorts", [type], (xs) => [xs.sort(), iota(xs.length).sortBy((i) => xs.get(i))]);
    const agrees = (xs: number[]) => {
      const indices = range(xs.length).sort((i, j) => order(xs[i], xs[j]));
      expect(run(program, xs)).toEqual([indices.map((i) => xs[i]), indices]);
    };
    fc.assert(fc.property(lists, agrees), { numRuns: 30, examples: [[[]]] });
  });

  test("argmin and argmax give the first NaN, or else the first extreme", () => {
    const program = entry("extremes", [type], (xs) => [xs.argmin(), xs.argmax()]);
    const first = (xs: number[], sign: number) =>
      xs.some(isNaN) ? xs.findIndex(isNaN) : xs.findIndex((x) => xs.every((y) => sign * order(x, y) <= 0));
    const agrees = (all: number[]) => {
      for (const xs of [all, all.filter((x) => !isNaN(x)), all.slice(0, 1)]) {
        expect(run(program, xs)).toEqual([first(xs, 1), first(xs, -1)]);
      }
    };
    fc.assert(fc.property(lists, agrees), { numRuns: 30, examples: [[[]]] });
  });
});

test("sortBy moves rows and records, and computes its keys once", () => {
  const program = entry("rows", [array(i32, "h", "w")], (m) =>
    zip(m, iota(m.length)).sortBy(([row]) => row.product()),
  );
  expect(
    run(program, [
      [3, 3],
      [1, 2],
      [2, 1],
    ]),
  ).toEqual([tensor([3, 2], [1, 2, 2, 1, 3, 3]), [1, 2, 0]]);
  expect(statementsOf(program, "bucket")[0].out).toHaveLength(2);
});

test("sort moves one array in each pass", () => {
  expect(
    statementsOf(
      entry("sort", [array(f32)], (xs) => xs.sort()),
      "bucket",
    ).map(({ out }) => out.length),
  ).toEqual([1]);
});

describe("random numbers", () => {
  const COUNT = 20_000;
  const mean = (xs: number[]) => xs.reduce((a, b) => a + b) / xs.length;
  const draw = (f: typeof randomUniform, seed: number, stream?: number) =>
    run(
      entry("draw", [u32], (key) => tabulate(COUNT, (i) => f(key, i, stream))),
      seed,
    ) as number[];

  test("the bits are Threefry-2x32's", () => {
    const program = entry("bits", [i32], (zero) => [randomBits(zero, zero), randomUniform(0, 0)]);
    expect(run(program, 0)).toEqual([0x6b200159, 0x6b2001 / 2 ** 24]);
  });

  test("uniform ones fill [0, 1) evenly", () => {
    const xs = draw(randomUniform, 1);
    const counts = range(20).map((bin) => xs.filter((x) => Math.floor(x * 20) === bin).length);
    expect(mean(counts)).toBe(COUNT / 20);
    // The 99.9th percentile of chi-squared with 19 degrees of freedom.
    expect(20 * mean(counts.map((count) => (count - COUNT / 20) ** 2 / (COUNT / 20)))).toBeLessThan(43.8);
  });

  test("normal ones have the right moments, and seeds, streams and neighbours are unrelated", () => {
    const xs = draw(randomNormal, 1);
    expect(mean(xs)).toBeCloseTo(0, 1);
    expect(mean(xs.map((x) => x ** 2))).toBeCloseTo(1, 1);
    expect(mean(xs.map((x) => x ** 4))).toBeCloseTo(3, 0);
    for (const ys of [draw(randomNormal, 2), draw(randomNormal, 1, 1), [...xs.slice(1), 0]]) {
      expect(mean(xs.map((x, i) => x * ys[i]))).toBeCloseTo(0, 1);
    }
  });
});
