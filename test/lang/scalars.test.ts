import { expect, test } from "vitest";
import { ProgramError } from "../../src/errors.js";
import {
  add,
  bool,
  cond,
  entry,
  f32,
  f64,
  i32,
  i64,
  i8,
  max,
  run,
  select,
  u32,
  u64,
  u8,
  type I32,
} from "./support.js";

test.each<[string, (a: I32, b: I32) => object, number, number, unknown]>([
  ["div", (a, b) => a.div(b), -7, 2, -4],
  ["mod", (a, b) => a.mod(b), -7, 2, 1],
  ["quot", (a, b) => a.quot(b), -7, 2, -3],
  ["rem", (a, b) => a.rem(b), -7, 2, -1],
  ["div of the least value", (a, b) => a.div(b), -(2 ** 31), -1, -(2 ** 31)],
  ["add", (a, b) => a.add(b), 2 ** 31 - 1, 1, -(2 ** 31)],
  ["sub", (a, b) => a.sub(b), 0, 5, -5],
  ["pow", (a, b) => a.pow(b), -3, 3, -27],
  ["shl", (a, b) => a.shl(b), 1, 33, 2],
  ["shr", (a, b) => a.shr(b), -8, 1, -4],
  ["a narrow shift by an i32", (a, b) => u8(a).shl(b), 3, 15, 128],
  ["a wide shift by an i32", (a, b) => u64(a).shl(b), 1, -1, 2n ** 63n],
  ["mulHigh", (a, b) => u32(a).mulHigh(u32(b)), -1, -1, 2 ** 32 - 2],
  ["bit counts", (a) => [a.popcount(), u8(a).clz(), i64(a).ctz()], 12, 0, [2, 4, 2]],
  ["clamp", (a, b) => [a.clamp(0, b), a.neg().clamp(0, b)], 9, 4, [4, 0]],
  [
    "orderings",
    (a, b) => [a.lt(b), a.le(b), a.gt(b), a.ge(b), a.ge(a)],
    1,
    2,
    [true, true, false, false, true],
  ],
  [
    "logic",
    (a, b) => [bool(a).and(bool(b)), bool(b).or(true), bool(b).not().eq(true)],
    2,
    0,
    [false, true, true],
  ],
  ["narrowing", (a) => [i8(a), u8(a), i32(bool(a))], 200, 0, [-56, 200, 1]],
  [
    "saturation",
    (a, b) => [i32(f32(a).div(f32(b))), i32(f32(b).div(f32(b))), u8(f32(a))],
    300,
    0,
    [2 ** 31 - 1, 0, 255],
  ],
  ["rounding", (a, b) => [f32(a).div(2).round(), f64(b).div(2).round()], 5, 7, [2, 4]],
  ["float mod", (a, b) => f32(a).mod(f32(b)), 7, -2, -1],
  ["atan2", (a, b) => f64(a).atan2(f64(b)), 1, 0, Math.PI / 2],
  [
    "bits",
    (a) => [
      f32(a).toBits(),
      f64.fromBits(
        f64(a)
          .toBits()
          .add(1n << 52n),
      ),
    ],
    1,
    0,
    [0x3f800000, 2],
  ],
])("%s means the same on data and on constants", (_, f, a, b, expected) => {
  expect(run(entry("data", [i32, i32], f), a, b)).toEqual(expected);
  expect(run(entry("constants", [], () => f(i32(a), i32(b))))).toEqual(expected);
});

test("a literal takes the type of the other operand", () => {
  const program = entry("literals", [f32, u64], (x, n) => [
    x.add(0.1),
    n.add(2n ** 63n).add(1),
    max(x, f32(NaN)),
  ]);
  expect(run(program, 0, 1)).toEqual([Math.fround(0.1), 2n ** 63n + 2n, NaN]);
});

test("a literal in either branch takes the type of the other", () => {
  const program = entry("branches", [bool, u8], (t, x) => [
    select(t, 7, x),
    select(t, x, 7),
    cond(
      t,
      () => 7,
      () => x,
    ),
    cond(
      t,
      () => ({ a: x, b: [t] }),
      () => ({ b: [true], a: 9 }),
    ),
  ]);
  expect(run(program, true, 1)).toEqual([7, 1, 7, { a: 1, b: [true] }]);
  expect(run(program, false, 1)).toEqual([1, 7, 1, { a: 9, b: [true] }]);
});

test("unusual constants are themselves", () => {
  const program = entry("constants", [], () => [f32(NaN), f32(-0), f64(1e21), i32(-(2 ** 31)), i32(-0)]);
  expect(run(program)).toEqual([NaN, -0, 1e21, -(2 ** 31), 0]);
});

test("constants may be computed outside any entry", () => {
  const third = f64(1).div(3);
  expect(
    run(
      entry("scaled", [f64], (x) => x.mul(third)),
      6,
    ),
  ).toBe(2);
});

test.each(["div", "mod", "quot", "rem"] as const)("integer %s by zero fails only when it runs", (name) => {
  const program = entry("divide", [bool, i64], (t, x) =>
    cond(
      t,
      () => x[name](0),
      () => x,
    ),
  );
  expect(run(program, false, 1)).toBe(1n);
  expect(() => run(program, true, 1)).toThrow(ProgramError);
  expect(() => run(program, true, 1)).toThrow(/division by zero.*scalars\.test\.ts:\d+/);
});

test("a negative integer exponent fails", () => {
  expect(() =>
    run(
      entry("power", [i8], (n) => i8(2).pow(n)),
      -3,
    ),
  ).toThrow("negative exponent -3");
  expect(() =>
    run(
      entry("power", [i64], (n) => i64(2).pow(n)),
      -3,
    ),
  ).toThrow("negative exponent");
});

test("long chains and deep sharing take linear work and no recursion", () => {
  const chain = entry("chain", [i32], (start) => {
    let [x, y] = [start, start];
    for (let k = 0; k < 100_000; k++) x = x.add(1);
    for (let k = 0; k < 30; k++) y = add(y, y);
    return [x, y];
  });
  expect(run(chain, 1)).toEqual([100_001, 2 ** 30]);
});
