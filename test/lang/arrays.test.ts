import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ProgramError } from "../../src/errors.js";
import {
  add,
  array,
  arrayOf,
  assert,
  bool,
  constant,
  entry,
  f32,
  hollow,
  i32,
  i64,
  iota,
  max,
  ragged,
  range,
  replicate,
  run,
  select,
  tabulate,
  tensor,
  u8,
  unzip,
  zip,
  type Arr,
  type I32,
} from "./support.js";

const ints = array(i32);
const matrix = array(i32, "h", "w");
const small = fc.array(fc.integer({ min: -9, max: 9 }), { maxLength: 80, size: "max" });
const addRows = (a: Arr<I32>, b: Arr<I32>) => zip(a, b).map(([x, y]) => x.add(y));
const sum = (xs: number[]) => xs.reduce((a, b) => a + b, 0);

test.each<[string, (xs: Arr<I32>) => object, (xs: number[]) => unknown]>([
  ["map", (xs) => xs.map((x, i) => x.add(i)), (xs) => xs.map((x, i) => x + i)],
  ["sum", (xs) => xs.sum(), sum],
  ["product", (xs) => xs.product(), (xs) => xs.reduce(Math.imul, 1)],
  [
    "min and max",
    (xs) => [xs.min(), xs.max()],
    (xs) => [Math.min(2 ** 31 - 1, ...xs), Math.max(-(2 ** 31), ...xs)],
  ],
  [
    "an ordered reduce",
    (xs) => xs.reduce((a, b) => select(b.eq(0), a, b), 0),
    (xs) => xs.findLast(Boolean) ?? 0,
  ],
  ["scan", (xs) => xs.scan(add, 0), (xs) => xs.map((_, i) => sum(xs.slice(0, i + 1)))],
  [
    "an exclusive scan",
    (xs) => xs.scan(add, 0, { exclusive: true }),
    (xs) => xs.map((_, i) => sum(xs.slice(0, i))),
  ],
  ["filter", (xs) => xs.filter((x, i) => x.gt(i.mod(3))), (xs) => xs.filter((x, i) => x > i % 3)],
  [
    "partition",
    (xs) => xs.partition((x) => x.lt(0)),
    (xs) => [xs.filter((x) => x < 0), xs.filter((x) => x >= 0)],
  ],
  [
    "every and some",
    (xs) => [xs.every((x) => x.gt(-9)), xs.some((x) => x.eq(9))],
    (xs) => [!xs.includes(-9), xs.includes(9)],
  ],
  ["reverse", (xs) => xs.reverse(), (xs) => xs.toReversed()],
  ["concat", (xs) => xs.concat(iota(2), xs.slice(0, 0), xs), (xs) => [...xs, 0, 1, ...xs]],
  [
    "a slice with a step",
    (xs) => xs.slice(xs.length.min(1), xs.length, 3),
    (xs) => xs.filter((_, i) => i % 3 === 1),
  ],
  ["flatMap", (xs) => xs.flatMap((x) => iota(x.max(0))), (xs) => xs.flatMap((x) => range(Math.max(x, 0)))],
  ["an even flatMap", (xs) => xs.flatMap((x) => arrayOf(x, 5)), (xs) => xs.flatMap((x) => [x, 5])],
  [
    "scatter",
    (xs) => replicate(4, i32(-1)).scatter(xs, xs),
    (xs) => range(4).map((i) => (xs.includes(i) ? i : -1)),
  ],
  [
    "reduceByIndex",
    (xs) => iota(4).reduceByIndex(add, 0, xs, xs),
    (xs) => range(4).map((i) => i + sum(xs.filter((x) => x === i))),
  ],
  [
    "unzip",
    (xs) => unzip(xs.map((x) => ({ x, even: x.mod(2).eq(0) }))).even,
    (xs) => xs.map((x) => Number(x % 2 === 0)),
  ],
])("%s agrees with plain JavaScript", (name, traced, expected) => {
  const program = entry(name, [ints], traced);
  fc.assert(
    fc.property(small, (xs) => void expect(run(program, xs)).toEqual(expected(xs))),
    { numRuns: 40, examples: [[[]]] },
  );
});

test("rotate takes any distance", () => {
  const program = entry("rotate", [ints, i32], (xs, by) => xs.rotate(by));
  expect([1, -1, 7, -(2 ** 31)].map((by) => run(program, [0, 1, 2], by))).toEqual([
    [1, 2, 0],
    [2, 0, 1],
    [1, 2, 0],
    [1, 2, 0],
  ]);
  expect(run(program, [], 3)).toEqual([]);
});

test("a slice with the largest step does not overflow", () => {
  expect(
    run(
      entry("slice", [ints], (xs) => xs.slice(1, undefined, 2 ** 31 - 1)),
      [4, 5, 6],
    ),
  ).toEqual([5]);
});

test("reduce folds the neutral element in", () => {
  expect(
    run(
      entry("max", [ints], (xs) => xs.reduce(max, 0)),
      [-3, -1],
    ),
  ).toBe(0);
  expect(
    run(
      entry("extremes", [array(f32)], (xs) => [xs.min(), xs.max()]),
      [],
    ),
  ).toEqual([Infinity, -Infinity]);
});

test("transpose, flat and unflat", () => {
  const program = entry("views", [matrix], (m) => [m.transpose(), m.flat(), m.flat().unflat(1, 6)]);
  const data = [1, 2, 3, 4, 5, 6];
  expect(
    run(program, [
      [1, 2, 3],
      [4, 5, 6],
    ]),
  ).toEqual([tensor([3, 2], [1, 4, 2, 5, 3, 6]), data, tensor([1, 6], data)]);
});

test("rows serve as elements", () => {
  const program = entry("rows", [matrix], (m) => {
    const zeros = m.get(0).map(() => i32(0));
    return {
      total: m.reduce(addRows, zeros),
      running: m.scan(addRows, zeros),
      binned: m.reduceByIndex(addRows, zeros, arrayOf(i32(1), 1), m),
      swapped: m.scatter(arrayOf(i32(1), 0), m),
      cleared: m.with(0, zeros),
      joined: m.reduce((a, b) => a.concat(b), iota(0)),
    };
  });
  expect(
    run(program, [
      [1, 2],
      [3, 4],
    ]),
  ).toEqual({
    total: [4, 6],
    running: tensor([2, 2], [1, 2, 4, 6]),
    binned: tensor([2, 2], [1, 2, 7, 10]),
    swapped: tensor([2, 2], [3, 4, 1, 2]),
    cleared: tensor([2, 2], [0, 0, 3, 4]),
    joined: [1, 2, 3, 4],
  });
});

test("records match by name, in any order", () => {
  const program = entry("records", [ints], (xs) =>
    xs.map((x) => ({ a: x, b: u8(x) })).concat(xs.map((x) => ({ b: u8(0), a: x }))),
  );
  expect(run(program, [7])).toEqual({ a: [7, 7], b: [7, 0] });
});

test("arrayOf takes constants, variables and rows", () => {
  const program = entry("arrayOf", [i32], (x) => [
    arrayOf([i64(1), bool(true)], [2, false]),
    arrayOf(x, 1, x.neg()),
    arrayOf(x, ...range(20)),
    arrayOf(iota(2), replicate(2, x)),
  ]);
  expect(run(program, 5)).toEqual([
    [
      [1n, 2n],
      [1, 0],
    ],
    [5, 1, -5],
    [5, ...range(20)],
    tensor([2, 2], [0, 1, 5, 5]),
  ]);
});

test("a constant keeps its own copy, and may be shared by entries", () => {
  const data = Int32Array.of(1, 2, 3, 4, 5, 6);
  const table = {
    grid: constant(matrix, { data, shape: [2, 3] }),
    rows: constant(ragged(i32), [[1], [], [2, 3]]),
    scale: constant(f32, 2),
  };
  data.fill(0);
  const inside = entry("inside", [ints], (xs) => [xs.map((i) => table.grid.get(i).sum()), table.grid.length]);
  expect(run(inside, [1, 0])).toEqual([[15, 6], 2]);
  expect(run(entry("whole", [], () => table))).toEqual({
    grid: tensor([2, 3], [1, 2, 3, 4, 5, 6]),
    rows: { offsets: [0, 1, 1, 3], data: [1, 2, 3] },
    scale: 2,
  });
});

describe("ragged arrays", () => {
  test("split, map, get and mapRagged", () => {
    const program = entry("ragged", [ints, ints], (xs, offsets) => {
      const rows = xs.split(offsets);
      return [
        rows.length,
        rows.map((row) => row.sum()),
        rows.get(0),
        rows.mapRagged((row) => row.filter((x) => x.gt(1))),
      ];
    });
    expect(run(program, [1, 2, 3], [0, 2, 2, 3])).toEqual([
      3,
      [3, 0, 3],
      [1, 2],
      { offsets: [0, 1, 1, 2], data: [2, 3] },
    ]);
  });

  test("rows of one length make a ragged array too", () => {
    const program = entry("even", [ints], (xs) => xs.mapRagged((x) => replicate(2, x)));
    expect(run(program, [4, 5])).toEqual({ offsets: [0, 2, 4], data: [4, 4, 5, 5] });
    expect(run(program, [])).toEqual({ offsets: [0], data: [] });
  });

  test("one may stand inside another array within a program", () => {
    const program = entry("nested", [ints], (ns) =>
      ns.map((n) => iota(n).mapRagged(iota)).map((rows) => [rows.length, rows.flat().sum()]),
    );
    expect(run(program, [4, 0, 3])).toEqual([
      [4, 0, 3],
      [4, 0, 1],
    ]);
  });
});

const uneven = (ns: Arr<I32>) => ns.map((n) => iota(n));
const pairs = () => replicate(2, iota(2));
const zeros = (n: number) => replicate(n, i32(0));

test.each<[(xs: Arr<I32>) => object, string]>([
  [(xs) => xs.get(3), "Index 3 is out of bounds for an array of length 3"],
  [(xs) => xs.get(-1), "Index -1 is out of bounds"],
  [(xs) => xs.with(3, 0), "Index 3 is out of bounds"],
  [(xs) => xs.mapRagged(iota).get(3), "Index 3 is out of bounds for an array of length 3"],
  [(xs) => xs.slice(2, 1), "slice from 2 to 1"],
  [(xs) => xs.slice(-1), "slice from -1 to 3"],
  [(xs) => xs.slice(0, 4), "slice from 0 to 4"],
  [(xs) => xs.slice(0, 3, 0), "at least 1, but is 0"],
  [(xs) => zip(xs, iota(2)), "equal lengths, but have 3 and 2"],
  [(xs) => xs.scatter(iota(2), xs), "equal lengths, but have 2 and 3"],
  [(xs) => xs.reduceByIndex(add, 0, xs, iota(2)), "equal lengths, but have 3 and 2"],
  [(xs) => tabulate(xs.get(0).neg(), (i) => i), "size -1 given to `tabulate` is negative"],
  [(xs) => xs.unflat(2, 2), "length 3 cannot be unflattened to 2 × 2"],
  [(xs) => xs.unflat(-1, -3), "is negative"],
  [(xs) => xs.slice(0, 0).unflat(65536, 65536), "65536 × 65536 elements are more than"],
  [() => replicate(65536, iota(65536)).flat(), "65536 × 65536 elements are more than"],
  [() => tabulate(65536, () => iota(65536)), "4294967296 elements are more than"],
  [(xs) => xs.split(iota(0)), "there are none"],
  [(xs) => xs.split(xs), "run from 1 to 3"],
  [(xs) => xs.split(arrayOf(i32(0), 5, 3)), "fall from 5 to 3 at index 2"],
  [(xs) => assert(xs.length.eq(0), "not `${empty}`", xs), "Assertion failed: not `${empty}`"],
  [(xs) => uneven(xs), "but have 1 and 2. For rows of differing lengths, use `mapRagged`"],
  [(xs) => uneven(xs).transpose().length, "in `transpose`"],
  [(xs) => uneven(xs).with(0, xs).length, "in `with`"],
  [(xs) => pairs().with(0, xs), "in `with`, but have 2 and 3"],
  [(xs) => pairs().scatter(iota(1), arrayOf(xs)), "in `scatter`, but have 2 and 3"],
  [() => pairs().scan(addRows, zeros(3)), "in `scan`, but have 2 and 3"],
  [() => pairs().scan((a, b) => a.concat(b), zeros(2)), "in `scan`, but have 2 and 4"],
  [
    (xs) => pairs().reduceByIndex(addRows, zeros(2), iota(1), arrayOf(xs)),
    "in `reduceByIndex`, but have 3 and 2",
  ],
])("%# fails when it runs, with its values and line", (body, message) => {
  const attempt = () => run(program, [1, 2, 3]);
  const program = entry("failing", [ints], body);
  expect(attempt).toThrow(ProgramError);
  expect(attempt).toThrow(message);
  expect(attempt).toThrow(/\(at .*arrays\.test\.ts:\d+\)$/);
});

test("the rows of an empty array agree with any shape", () => {
  const program = entry("empty", [matrix], (none) => [
    pairs().scatter(iota(0), none),
    pairs().reduceByIndex(addRows, zeros(2), iota(0), none),
    none.scan(addRows, zeros(2)).length,
  ]);
  expect(run(program, hollow(0, 5))).toEqual([tensor([2, 2], [0, 1, 0, 1]), tensor([2, 2], [0, 1, 0, 1]), 0]);
});
