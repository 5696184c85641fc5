// Programs that sit on the edge of what an optimisation may do.

import { expect, test } from "vitest";
import { add, array, arrayOf, assert, cond, entry, f32, i32, iota, loop, loopWhile } from "kenaz";
import { ProgramError, ragged, replicate, tabulate, zip } from "kenaz";
import type { Arr, I32 } from "kenaz";
import { compiledBackends } from "../support/backends.js";
import { integers, range } from "../support/data.js";
import { expectSame, onEachBackend, reference } from "../support/harness.js";
import { versionsOf } from "../support/tuning.js";

/** These passes come before the emitters, and drivers are slow to build. */
const ONE_OF_EACH_SCHEDULE = ["cpu", "gpu"].flatMap(
  (kind) => compiledBackends.find(({ schedule }) => schedule === kind) ?? [],
);

const grid = (rows: number, columns: number) => ({
  data: integers(rows * columns, -9, 9),
  shape: [rows, columns],
});
const onGrid = (name: string, body: (rows: Arr<Arr<I32>>) => object) =>
  entry(name, [array(i32, "n", "m")], body);

const NESTS = [
  onGrid("arrays private to an inner map", (rows) =>
    rows.map((row) =>
      row.map((x, j) =>
        row
          .map((y) => y.mul(x))
          .scan(add, 0)
          .get(j),
      ),
    ),
  ),
  onGrid("an inner map that updates its row's array", (rows) =>
    rows.map((row) => {
      const sums = row.scan(add, 0);
      return row.map((x, j) =>
        loop(2, sums, (state, i) => state.with(j, state.get(i).add(x)))
          .scan(add, 0)
          .get(j),
      );
    }),
  ),
  onGrid("a loop whose state starts as the first row", (rows) => {
    const sums = rows.map((row) => row.scan(add, 0));
    return [loop(3, sums.get(0), (state, i) => state.map((x) => x.add(sums.get(1).get(i)))), sums];
  }),
  onGrid("a size in a branch that is not taken", (rows) =>
    rows.map((row, r) =>
      cond(
        r.lt(0),
        () => iota(rows.length.mul(400_000_000)).scan(add, 0).get(r),
        () => row.scan(add, 0).get(1),
      ),
    ),
  ),
  onGrid("a map that reads a kept array at other indices", (rows) => {
    const squares = rows.flat().map((x) => x.mul(x));
    return [squares, squares.map((x, i) => x.sub(squares.get(i.add(1).mod(squares.length))))];
  }),
  onGrid("an operator that reads what its elements read", (rows) => {
    const caps = rows.get(0).map((x) => x.abs().add(20));
    const cap = () => caps.get(0).add(rows.get(1).get(1).abs());
    const capped = (a: I32, b: I32) => a.add(b).min(cap());
    const terms = (row: Arr<I32>) => row.map((x) => x.abs().min(cap()));
    return [terms(rows.flat()).scan(capped, 0), rows.map((row) => terms(row).reduce(capped, 0))];
  }),
  onGrid("an array private to a histogram's operator", (rows) =>
    rows.map((row) => {
      const plus = (a: I32, b: I32) => arrayOf(a, b, a).with(1, a).get(b.and(1)).add(b);
      const four = tabulate(4, (j) => row.get(j));
      const bins = replicate(3, i32(0)).reduceByIndex(
        plus,
        0,
        four.map((x) => x.mod(3)),
        four,
      );
      return row.map((x) => bins.get(x.mod(3))).sum();
    }),
  ),
  onGrid("a neutral row that differs by column", (rows) => {
    const floor = rows.get(0).map((_, j) => j.mul(-100).add(900));
    const values = rows.map((row) => zip(row, floor).map(([x, low]) => x.abs().add(low)));
    const larger = (a: Arr<I32>, b: Arr<I32>) => zip(a, b).map(([x, y]) => x.max(y));
    return replicate(2, floor).reduceByIndex(
      larger,
      floor,
      rows.map((_, i) => i.and(1)),
      values,
    );
  }),
  onGrid("branches and loops on a scan of equal values", (rows) =>
    replicate(rows.flat().length, rows.length)
      .scan(add, 0)
      .map((x) =>
        loop(x.mod(5), x, (y) =>
          cond(
            x.and(1).eq(0),
            () => y.mod(7),
            () => y.add(1),
          ),
        ),
      ),
  ),
  onGrid("an array that every lane copies", (rows) => {
    const shared = rows.get(1).scan(add, 0);
    return rows
      .flat()
      .map((x) => shared.with(x.mod(shared.length), x).scan(add, 0).get(shared.length.sub(1)));
  }),
];

const slices = entry("slices", [array(i32), i32], (xs, end) =>
  iota(4).map((i) =>
    xs
      .slice(i, end)
      .sum()
      .add(
        iota(end)
          .map((k) => xs.get(k))
          .sum(),
      ),
  ),
);

const guardedSearch = entry("guardedSearch", [array(i32), i32], (xs, step) =>
  xs.map((x) => {
    const checked = assert(x.gt(0), "not positive", x);
    return checked.add(
      loopWhile(
        i32(0),
        (k) => k.lt(10),
        (k) => k.add(step),
      ),
    );
  }),
);

const neverRuns = entry("neverRuns", [array(i32)], (xs) =>
  loop(0, xs, (state, i) => state.with(i, xs.scan(add, 0).get(i))),
);

const wrappedTwice = entry("wrappedTwice", [array(f32)], (xs) => xs.map((x) => x.mod(-4).mod(3)));

const swaps = entry("swaps", [array(i32, "n", "m"), i32], (start, times) =>
  loop(times, start, (rows, i) => {
    const [a, b] = [i.mod(rows.length), i.mul(7).mod(rows.length)];
    return rows.with(a, rows.get(b)).with(b, rows.get(a));
  }),
);

const gathered = entry("gathered", [array(i32), array(i32)], (xs, places) => {
  const work = xs.map((x) =>
    iota(x)
      .map((k) => k.mul(k))
      .sum(),
  );
  return xs.map((_, i) => work.get(places.get(i)));
});

const counted = entry("counted", [array(i32)], (xs) => xs.filter((x) => x.gt(0)).length);

const manyReads = entry("manyReads", [array(i32)], (xs) =>
  range(300).reduce((total, k) => total.add(xs.get(k)), i32(0)),
);

const rounds = entry("rounds", [array(i32, "n", "m"), i32], (rows, times) =>
  rows.map((row) => loop(times, row, (state) => state.map((x) => x.add(state.get(0))))),
);

const rowWalks = entry("rowWalks", [array(i32, "n", "m"), array(i32)], (rows, picks) =>
  picks.map((j) =>
    loop(rows.get(0).length, i32(0), (sum, k) =>
      rows.get(0).slice(sum.min(0), rows.length).length.add(sum).add(rows.get(j).get(k)),
    ),
  ),
);

const provedLate = entry("provedLate", [array(i32), array(i32)], (picks, ys) => [
  zip(picks, picks.scan(add, 0)).map(([j, sum]) =>
    assert(sum.ne(-1).and(j.ge(0)).and(j.lt(ys.length)), "bad", sum),
  ),
  picks.filter((j) => ys.get(j).gt(3)),
]);

const neverStops = entry(
  "neverStops",
  [array(i32)],
  (start) =>
    loopWhile(
      [start, i32(0)],
      ([, i]) => i.ne(7),
      ([xs, i]) => [xs.map((x) => assert(x.lt(20), "too big", x.add(1))), i.add(2)],
    )[0],
);

const emptyRows = entry("emptyRows", [array(i32), i32], (xs, width) =>
  xs.map((x) => {
    const { length } = xs.slice(x.min(0), xs.length.sub(1));
    return tabulate(width, (j) => j.add(length));
  }),
);

const lookups = entry("lookups", [array(i32), array(i32, 256), i32, i32], (xs, table, times, steps) =>
  xs.map((x, i) =>
    loop(times, x, (outer) => loop(steps, outer, (sum, k) => sum.add(table.get(i.add(k).and(255))))),
  ),
);

const shares = entry("shares", [array(i32)], (xs) =>
  xs.map((x) =>
    cond(
      x.gt(0),
      () => x.sub(xs.max()),
      () => i32(0),
    ),
  ),
);

const windows = entry("windows", [array(i32)], (start) =>
  loop(start.length, start, (xs, i) => xs.with(i, xs.slice(i.sub(3).max(0), i.add(1)).sum())),
);

const idleOperators = entry("idleOperators", [array(i32), array(i32), i32], (xs, moduli, k) => {
  const reduced = (x: I32) => x.mod(moduli.get(k));
  const plus = (a: I32, b: I32) => reduced(a.add(b));
  return [
    xs
      .filter((x) => x.lt(0))
      .map(reduced)
      .reduce(plus, 0, { commutative: true }),
    iota(2).reduceByIndex(
      plus,
      0,
      xs.map((x) => x.add(2)),
      xs,
    ),
  ];
});

const impliedLengths = entry("impliedLengths", [ragged(i32), array(i32), array(i32)], (rows, ys, zs) =>
  rows.map((row) =>
    zip(row, ys)
      .length.add(zip(row, zs).length)
      .add(
        zip(ys, zs)
          .map(([y, z]) => y.mul(z))
          .sum(),
      ),
  ),
);

onEachBackend((on) => {
  test("an operator that would fail is not run on padding", async () => {
    for (const tuning of await versionsOf(on.ctx, idleOperators)) {
      expectSame(await on.fresh({}, tuning).run(idleOperators, range(300), [7], 5e8), [
        0,
        Int32Array.of(0, 1),
      ]);
    }
  });

  test("hoisted work takes along a check that others imply", async () => {
    const rows = { offsets: Int32Array.of(0, 1), data: Int32Array.of(1) };
    await expect(on.ctx.run(impliedLengths, rows, new Int32Array(8e6), [1])).rejects.toThrow(ProgramError);
  });

  test("a row is not packed before its index is checked", async () => {
    await expect(on.ctx.run(rowWalks, grid(8, 20), Array(64).fill(2e7))).rejects.toThrow(ProgramError);
  });

  test("a filter does not rely on a check that waits for a scan", async () => {
    const picks = integers(300_000, 0, 9).with(777, 5e8);
    await expect(on.ctx.run(provedLate, picks, range(10))).rejects.toThrow(ProgramError);
  });

  test("a failed check ends a loop that the host counts", async () => {
    await expect(on.ctx.run(neverStops, new Int32Array(100_000))).rejects.toThrow("too big");
  });

  test("a negative size is reported though no element is made", async () => {
    await expect(on.ctx.run(emptyRows, [1, 2, 3], -1)).rejects.toThrow(ProgramError);
  });

  test("a long loop over a small table takes no memory for its length", async () => {
    const ctx = on.fresh({ memoryLimit: 2 ** 20 });
    const sums = await ctx.run(lookups, new Int32Array(16), Array(256).fill(1), 2, 100_000);
    expectSame(sums, new Int32Array(16).fill(200_000));
  });

  test("a reduction under a branch is made once, ahead of the map", async () => {
    const ctx = on.fresh();
    expectSame(await ctx.run(shares, [3, -1, 7]), Int32Array.of(-4, 0, 0));
    expect(await ctx.explain(shares)).not.toContain("nested_map");
  });

  test("a loop over short windows runs in one launch", async () => {
    const [ctx, xs] = [on.fresh(), integers(5000, -9, 9)];
    expectSame(await ctx.run(windows, xs), await reference.run(windows, xs));
    expect((await ctx.report()).launches).toBe(1);
  });

  test.each(NESTS.map((nest) => ({ name: nest.name, nest })))("$name, in every version", async ({ nest }) => {
    const input = grid(3, 21);
    const expected = await reference.run(nest, input);
    for (const tuning of await versionsOf(on.ctx, nest)) {
      expectSame(await on.fresh({}, tuning).run(nest, input), expected, JSON.stringify(tuning));
    }
  });

  test("work stays below the check that makes it safe", async () => {
    expectSame(await on.ctx.run(slices, [1, 2, 3, 4], 4), Int32Array.of(20, 19, 17, 14));
    await expect(on.ctx.run(slices, [1, 2, 3, 4], 2 ** 30)).rejects.toThrow(ProgramError);
  });

  test("an endless loop stays below a check that fails", async () => {
    expectSame(await on.ctx.run(guardedSearch, [1, 2], 3), Int32Array.of(13, 14));
    await expect(on.ctx.run(guardedSearch, [-1], 0)).rejects.toThrow("not positive");
  });

  test("work hoisted from a loop of no rounds is left out", async () => {
    expectSame(await on.ctx.run(neverRuns, [1, 2]), Int32Array.of(1, 2));
  });

  test("proofs about integer ranges are not applied to floats", async () => {
    expectSame(await on.ctx.run(wrappedTwice, [1, 6.5, -1]), Float32Array.of(0, 1.5, 2));
  });

  test("two rows are swapped without a copy of the matrix", async () => {
    const [ctx, input] = [on.fresh(), grid(512, 64)];
    expectSame(await ctx.run(swaps, input, 40), await reference.run(swaps, input, 40));
    expect((await ctx.report()).peakBytes).toBeLessThan(2.5 * input.data.byteLength);
  });

  test("a gather does not repeat the loop that makes an element", async () => {
    const ctx = on.fresh();
    expectSame(await ctx.run(gathered, [4, 1, 1], [0, 0, 0]), Int32Array.of(14, 14, 14));
    expect((await ctx.report()).launches).toBeGreaterThan(1);
  });

  test("counting what a filter keeps stores nothing", async () => {
    const [ctx, xs] = [on.fresh(), integers(2 ** 19, -9, 9)];
    expect(await ctx.run(counted, xs)).toBe(xs.filter((x) => x > 0).length);
    const { launches, peakBytes } = await ctx.report();
    expect(launches).toBeLessThanOrEqual(2);
    expect(peakBytes).toBeLessThan(1.1 * xs.byteLength);
  });

  test("many single reads share their launches", async () => {
    const ctx = on.fresh();
    expect(await ctx.run(manyReads, range(300))).toBe(44_850);
    expect((await ctx.report()).launches).toBeLessThanOrEqual(2);
  });

  test("a long loop over a few short rows is not launched round by round", async () => {
    const [ctx, input] = [on.fresh(), grid(2, 5)];
    expectSame(await ctx.run(rounds, input, 5000), await reference.run(rounds, input, 5000));
    expect((await ctx.report()).launches).toBeLessThan(5);
  });
}, ONE_OF_EACH_SCHEDULE);
