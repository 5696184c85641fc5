import { describe, expect, test, vi } from "vitest";
import {
  array,
  bool,
  cond,
  entry,
  f32,
  hollow,
  i32,
  iota,
  loop,
  loopWhile,
  ragged,
  replicate,
  run,
  select,
  statementsOf,
  tabulate,
  tensor,
  zip,
  type Arr,
  type I32,
} from "./support.js";

const ints = array(i32);
const matrix = array(i32, "h", "w");
type Matrix = Arr<Arr<I32>>;
const addRows = (a: Arr<I32>, b: Arr<I32>) => zip(a, b).map(([x, y]) => x.add(y));
const positive = (row: Arr<I32>) => row.filter((x) => x.gt(0));

test.each<[string, (m: Matrix, n: I32) => object, number[]]>([
  ["a map of maps", (m) => m.map((row) => row.map((x) => x)), [0, 4]],
  ["arithmetic on outer values", (m, n) => m.map((row) => iota(row.length.mul(n).add(1))), [0, 13]],
  ["a negative size that is never used", (m, n) => m.map(() => iota(n.neg())), [0, 0]],
  ["a size that depends on the element", (m) => m.map(positive), [0, 0]],
  ["arithmetic on such a size", (m) => m.map(positive).map((row) => iota(row.length.add(1))), [0, 0]],
  ["a size that depends on the index", (m) => m.map((_, i) => iota(i.add(1))), [0, 0]],
  ["a loop that keeps the size", (m, n) => m.map((row) => loop(n, row, (r) => r.reverse())), [0, 4]],
  ["a loop that changes it", (m, n) => m.map((row) => loop(n, row, (r) => r.concat(r))), [0, 0]],
  [
    "branches that agree",
    (m) =>
      m.map((row, i) =>
        cond(
          i.eq(0),
          () => row,
          () => row.sort(),
        ),
      ),
    [0, 4],
  ],
  ["branches that do not", (m) => m.map((row, i) => select(i.eq(0), row, iota(2))), [0, 0]],
  ["a branch taken by all", (m, n) => m.map((row) => select(n.eq(0), row, iota(2))), [0, 2]],
  [
    "a reduction of rows",
    (m, n) =>
      m.map((row) =>
        replicate(n, row).reduce(
          addRows,
          iota(4).map(() => i32(0)),
        ),
      ),
    [0, 4],
  ],
  ["concat", (m) => m.concat(replicate(0, iota(4))), [0, 4]],
  [
    "views of measured rows",
    (m) =>
      m
        .concat(replicate(0, iota(4)))
        .reverse()
        .map((row) => row.slice(1)),
    [0, 3],
  ],
  ["transpose", (m) => m.transpose(), [4, 0]],
  ["three dimensions", (m, n) => m.map((row) => row.map(() => iota(n))), [0, 4, 3]],
])("the inner sizes of an empty result: %s", (name, body, shape) => {
  expect(run(entry(name, [matrix, i32], body), hollow(0, 4), 3)).toEqual(tensor(shape, []));
});

describe("sizes that vary", () => {
  test("by element", () => {
    expect(
      run(
        entry("sums", [ints], (ns) => ns.map(iota).map((row) => row.sum())),
        [3, 0, 4],
      ),
    ).toEqual([3, 0, 6]);
  });

  test("rows that turn out even make a rectangle", () => {
    expect(
      run(
        entry("even", [matrix], (m) => m.map(positive)),
        [
          [1, 0, 2],
          [0, 3, 4],
        ],
      ),
    ).toEqual(tensor([2, 2], [1, 2, 3, 4]));
  });

  test("between branches", () => {
    const program = entry("branches", [bool, matrix], (t, m) =>
      cond(
        t,
        () => m.map(positive),
        () => m,
      ).map((row) => row.length),
    );
    expect(
      [true, false].map((t) =>
        run(program, t, [
          [1, 0],
          [2, 3],
        ]),
      ),
    ).toEqual([
      [1, 2],
      [2, 2],
    ]);
  });

  test("between iterations", () => {
    const grow = entry("grow", [i32], (n) => loop(n, iota(1), (xs, i) => xs.concat(replicate(i, i))));
    expect([3, -1].map((n) => run(grow, n))).toEqual([[0, 1, 2, 2], [0]]);
    const shrink = entry("shrink", [ints], (start) =>
      loopWhile(
        start,
        (xs) => xs.length.gt(2),
        (xs) => xs.slice(1),
      ),
    );
    expect(run(shrink, [1, 2, 3, 4])).toEqual([3, 4]);
  });

  test("when states trade places", () => {
    const program = entry("swap", [i32, ints, ints], (n, xs, ys) =>
      loop(n, [xs, xs, ys], ([a, b, c]) => [b, c, a]),
    );
    expect(run(program, 2, [1], [2, 3])).toEqual([[2, 3], [1], [1]]);
  });

  test("when a loop makes a rectangle uneven", () => {
    const program = entry("fray", [matrix], (m) =>
      loop(2, m, (rows) => rows.map((row, i) => row.concat(iota(i)))).mapRagged((row) => row),
    );
    expect(run(program, [[7], [8]])).toEqual({ offsets: [0, 1, 4], data: [7, 8, 0, 0] });
  });

  test("in ragged loop state", () => {
    const program = entry("trim", [ragged(i32)], (start) =>
      loop(2, start, (rows) => rows.mapRagged((row) => row.slice(row.length.min(1)))),
    );
    expect(run(program, [[1, 2, 3], [4]])).toEqual({ offsets: [0, 1, 1], data: [3] });
  });

  test("through a very long computation", () => {
    const program = entry("long", [i32], (n) =>
      tabulate(2, () => {
        let size = n;
        for (let k = 0; k < 20_000; k++) size = size.xor(size.and(8));
        return iota(size);
      }),
    );
    expect(run(program, 9)).toEqual(tensor([2, 1], [0, 0]));
  });
});

describe("what the optimiser is handed", () => {
  test("regular programs measure and compare nothing", () => {
    const program = entry("regular", [i32, matrix, array(i32, "w")], (n, m, v) =>
      loop(n, [m, m], ([a, b]) => [b.transpose().transpose(), a.map((row) => addRows(row, v).sort())]),
    );
    for (const kind of ["length", "rectangle", "check"] as const)
      expect(statementsOf(program, kind)).toEqual([]);
    expect(statementsOf(program, "loop")[0].out).toHaveLength(2);
  });

  test("a size that `zip` proves unchanged is not carried", () => {
    const program = entry("zipped", [i32, ints, ints], (n, xs, ys) =>
      loop(n, ys, (state) => addRows(xs, state)),
    );
    expect(statementsOf(program, "loop")[0].out).toHaveLength(1);
    expect(run(program, 2, [1, 2], [0, 1])).toEqual([2, 5]);
    expect(run(program, 0, [1, 2], [0])).toEqual([0]);
  });
});

describe("entries calling entries", () => {
  const dot = entry("dot", [array(i32, "n"), array(i32, "n")], (xs, ys) =>
    zip(xs, ys)
      .map(([x, y]) => x.mul(y))
      .sum(),
  );
  const triples = entry("triples", [array(i32, "_", 3)], (m) => m.transpose());

  test("inline, with literals, records and as callbacks", () => {
    const scale = entry("scale", [{ by: f32 }, f32], ({ by }, x) => x.mul(by));
    const double = entry("double", [f32], (x) => scale({ by: 2 }, x));
    const program = entry("outer", [matrix], (m) => m.map((row) => f32(dot(row, row))).map(double));
    expect(
      run(program, [
        [1, 2],
        [3, 4],
      ]),
    ).toEqual([10, 50]);
    expect(double.name).toBe("double");
  });

  test("check named and fixed dimensions", () => {
    const named = entry("named", [ints, ints], (xs, ys) => dot(xs, ys));
    expect(() => run(named, [1, 2], [1])).toThrow(
      /"dot" needs size 2 in dimension 1 of an argument, but got 1.*sizes\.test/,
    );
    const fixed = entry("fixed", [matrix], (m) => triples(m));
    expect(() => run(fixed, [[1, 2]])).toThrow('"triples" needs size 3 in dimension 2');
    expect(run(fixed, [])).toEqual(tensor([3, 0], []));
  });

  test("take an empty array's inner size from another argument", () => {
    const inner = entry("inner", [matrix, array(i32, "w")], (m, v) => [m, v.sum()]);
    expect(
      run(
        entry("outer", [matrix, ints], (m, v) => inner(m, v)),
        [],
        [1, 2],
      ),
    ).toEqual([tensor([0, 2], []), 3]);
  });

  test("may come from another copy of the package", async () => {
    vi.resetModules();
    const other = await import("./support.js");
    expect(other.entry).not.toBe(entry);
    const sums = other.entry("sums", [matrix], (m) => m.map((row) => row.sum()));
    expect(
      run(
        entry("outer", [ints], (xs) => sums(replicate(2, xs))),
        [1, 2],
      ),
    ).toEqual([3, 3]);
  });

  test("need rectangles", () => {
    expect(() =>
      run(
        entry("uneven", [ints], (ns) => triples(ns.map(iota))),
        [3, 2],
      ),
    ).toThrow("mapRagged");
  });
});
