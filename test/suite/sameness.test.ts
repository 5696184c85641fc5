// A value is the same wherever it stands, and however often the compiler computes it.

import { expect, test } from "vitest";
import { add, array, entry, f32, i32, iota, replicate, tabulate, zip, type F32 } from "kenaz";
import { range } from "../support/data.js";
import { onEachBackend } from "../support/harness.js";
import { distinctBackends } from "../support/backends.js";
import { versionsOf } from "../support/tuning.js";

const fractions = (n: number) => Float32Array.from(range(n), (i) => ((i * 7919) % 1000) / 997 + 0.01);
const matrix = array(f32, "n", "m");

const formulas = (x: F32) => [
  x.exp(),
  x.sin(),
  x.log(),
  x.rsqrt(),
  x.pow(1.7),
  x.tanh(),
  x.mul(x).add(0.1),
  x.mul(0.3).sub(x.mul(x)),
];
const everywhere = entry("everywhere", [array(f32), f32], (xs, x) => ({
  each: xs.map(formulas),
  one: formulas(x),
}));

const belowTheTop = entry("belowTheTop", [array(f32), f32], (xs, a) => {
  const ys = xs.map((x) => x.mul(a));
  const top = ys.max();
  return ys.map((y) => y.sub(top)).max();
});

const nearTheEdge = entry("nearTheEdge", [array(f32), f32, f32], (xs, a, b) =>
  xs.map((x) => x.mul(a).add(b)).filter((y) => y.gt(1)),
);

const rowSums = entry("rowSums", [matrix], (rows) => rows.map((row) => row.sum()));
const largestSums = entry("largestSums", [matrix], (rows) => {
  const sums = rows.map((row) => row.sum());
  return [sums.min(), sums.max()];
});

const topShare = entry("topShare", [matrix], (rows) => {
  const kept = rows.mapRagged((row) => {
    const total = row.sum();
    return row.scan(add, 0).filter((x) => x.le(total.mul(0.9)));
  });
  return { kept, counts: kept.map((row) => row.length) };
});

const sizedBySums = entry("sizedBySums", [matrix], (rows) =>
  rows
    .map((row) => tabulate(i32(row.sum()), (i) => iota(i.mod(3))))
    .reverse()
    .reverse()
    .map((parts) => parts.flat().length),
);
const rowsBySums = entry("rowsBySums", [matrix], (rows) =>
  rows.flatMap((row) => tabulate(i32(row.sum()), (i) => replicate(2, i))),
);
const byWinner = entry("byWinner", [array(i32, "n", "m")], (rows) =>
  rows.mapRagged((row) =>
    iota(
      replicate(1, i32(0))
        .scatter(
          row.map(() => i32(0)),
          row,
        )
        .get(0),
    ),
  ),
);
const paired = entry("paired", [matrix], (rows) => {
  const made = rows.map((row) => {
    const count = i32(row.sum());
    return { count, items: iota(count) };
  });
  return zip(made.reverse(), made.reverse()).every(([x, y]) => x.count.eq(y.items.length));
});

onEachBackend(
  (on) => {
    test("equal inputs give equal results, in any lane and on the host", async () => {
      for (const x of fractions(60)) {
        const { each, one } = await on.ctx.run(everywhere, new Float32Array(39).fill(x), x);
        each.forEach((column, k) => expect(new Set(column).size, `formula ${k} of ${x}`).toBe(1));
        // WebGPU's driver decides for itself whether to fuse, and the host cannot know.
        const compared = on.ieee ? each.length : 6;
        expect(one.slice(0, compared)).toEqual(each.slice(0, compared).map((column) => column[0]));
      }
    });

    test("an element has one value, though it is computed twice", async () => {
      for (const a of fractions(20)) expect(await on.ctx.run(belowTheTop, fractions(100), a)).toBe(0);
    });

    test("a filter keeps only what passes", async () => {
      const xs = Float32Array.from(range(300_000), (i) => 3 + ((i % 9) - 4) * 2 ** -22);
      const kept = await on.ctx.run(nearTheEdge, xs, 0.3, 0.1);
      expect(kept.length).toBeGreaterThan(0);
      expect(kept.every((y) => y > 1 && y < 1.001)).toBe(true);
    });

    test("equal rows have equal sums", async () => {
      for (const n of [5, 37, 1001, 4099]) {
        const data = new Float32Array(n * 67).map((_, i) => ((i % 67) + 1) / 7.3);
        expect(new Set(await on.ctx.run(rowSums, { data, shape: [n, 67] })).size, `${n} rows`).toBe(1);
        expect(new Set(await on.ctx.run(largestSums, { data, shape: [n, 67] })).size, `${n} rows`).toBe(1);
      }
    });

    test("rows whose lengths follow from rounding", async () => {
      for (const tuning of await versionsOf(on.ctx, topShare)) {
        const ctx = on.fresh({}, tuning);
        for (const [n, m] of [
          [0, 3],
          [3, 0],
          [40, 1000],
          [600, 50],
        ]) {
          const { kept, counts } = await ctx.run(topShare, {
            data: new Float32Array(n * m).fill(0.1),
            shape: [n, m],
          });
          expect(kept.offsets[n]).toBe(kept.data.length);
          for (const i of range(n)) {
            expect(Math.abs(counts[i] - 0.9 * m)).toBeLessThanOrEqual(1);
            expect(kept.data[kept.offsets[i]] ?? 0.1).toBeCloseTo(0.1);
          }
        }
      }
    });

    test("such rows may have rows of their own, and other fields", async () => {
      const rows = [
        [1, 2],
        [0, 0],
        [2, 3],
      ];
      expect([...(await on.ctx.run(sizedBySums, rows))]).toEqual([3, 0, 4]);
      const { data, shape } = await on.ctx.run(rowsBySums, rows);
      expect([[...data], shape]).toEqual([
        [0, 0, 1, 1, 2, 2, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4],
        [8, 2],
      ]);
      expect(await on.ctx.run(paired, { data: new Float32Array(50_000).fill(0.1), shape: [50, 1000] })).toBe(
        true,
      );
    });

    test("rows whose lengths follow from a colliding scatter", async () => {
      const { offsets, data } = await on.ctx.run(byWinner, {
        data: Int32Array.from(range(60_000), (i) => i % 50),
        shape: [3, 20_000],
      });
      for (const i of range(3))
        expect([...data.slice(offsets[i], offsets[i + 1])]).toEqual(range(offsets[i + 1] - offsets[i]));
    });
  },
  distinctBackends.filter(({ schedule }) => schedule),
);
