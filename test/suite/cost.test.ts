// The cost promise, by counters: memory, launches, groups and the size of code.

import { describe, expect, test } from "vitest";
import {
  add,
  array,
  entry,
  explain,
  f32,
  i32,
  iota,
  loop,
  loopWhile,
  newConfig,
  ragged,
  replicate,
  tabulate,
  u32,
  zip,
  type Arr,
  type F32,
  type I32,
  type Options,
} from "kenaz";
import { generateSource } from "../../src/runtime/plans/source.js";
import { compiledBackends } from "../support/backends.js";
import { range } from "../support/data.js";
import { expectSame, onEachBackend, reference, within, type Subject } from "../support/harness.js";
import { IN_PLACE } from "./programs/in-place.js";
import { LONG } from "./programs/long.js";

const dot = (r: Arr<F32>, c: Arr<F32>) =>
  zip(r, c)
    .map(([x, y]) => x.mul(y))
    .sum();
const times = (a: Arr<Arr<F32>>, b: Arr<Arr<F32>>) => a.map((r) => b.transpose().map((c) => dot(r, c)));
const square = array(f32, "n", "n");

const PRODUCTS = {
  "plus a matrix": entry("plus", [square], (m) =>
    zip(m, times(m, m)).map(([r, s]) => zip(r, s).map(([x, y]) => x.add(y))),
  ),
  "two dense layers": entry("dense", [square], (m) =>
    [0, 1].reduce(
      (a, k) => times(a, m).map((r) => r.map((x, j) => x.add(m.get(k).get(j)).mul(0.05).tanh())),
      m,
    ),
  ),
  "two in one element": entry("two", [square], (m) =>
    m.map((r) =>
      m.map((c) => dot(r, c).sub(loop(r.length, f32(0), (s, k) => s.max(r.get(k).add(c.get(k)))))),
    ),
  ),
};

const simulations = entry("simulations", [i32, i32], (n, steps) =>
  tabulate(
    n,
    (i) =>
      loopWhile(
        [u32(i), i32(0)],
        ([, k]) => k.lt(steps),
        ([s, k]) => [s.mul(1664525).add(1), k.add(1)],
      )[0],
  ).sum(),
);

const tape = entry("tape", [i32, i32], (rounds, width) =>
  loop(rounds, i32(1), (seed) => {
    const [, saved] = loop(width, [seed, replicate(width, i32(0))], ([x, saved], i) => [
      x.mul(3).add(1),
      saved.with(i, x),
    ]);
    return loop(width, seed, (sum, i) => sum.mul(5).add(saved.get(width.sub(i).sub(1))));
  }),
);

const rare = entry("rare", [i32], (n) => iota(n).filter((x) => x.mod(1_000_000).eq(7)));

const commonest = entry("commonest", [ragged(i32), i32], (docs, words) =>
  docs.map((doc) =>
    replicate(words, i32(0))
      .reduceByIndex(
        add,
        0,
        doc,
        doc.map(() => i32(1)),
      )
      .max(),
  ),
);

function logged(on: Subject, options: Partial<Options> = {}) {
  const groups: number[] = [];
  const logger = (line: string) =>
    line.startsWith("Launching") && groups.push(Number(/as (\d+) groups/.exec(line)![1]));
  return { ctx: on.fresh({ ...options, logging: true, logger }), groups };
}

describe("as compiled", () => {
  test.each(Object.entries(IN_PLACE))("%s leaves the loop's array in place", (name, body) => {
    expect(explain(entry(name, [i32], body))).not.toContain("Limits");
  });

  test.each(Object.entries(LONG))("the code for %s is linear", (name, body) => {
    const [short, long] = [24, 96].map(
      (k) =>
        generateSource(
          entry(name, [array(i32)], (xs) => body(xs, k)),
          "opencl",
        ).replace(/^ +/gm, "").length,
    );
    expect(long / short).toBeLessThan(6);
  });

  test.each(Object.entries(PRODUCTS))("a product is tiled: %s", (_, product) => {
    for (const backend of ["cpu", "webgpu"] as const)
      expect(explain(product, newConfig({ backend }))).toContain("tiled_reduce");
  });

  test("overlapping windows do not compute their elements again, and chunks are fused", () => {
    const peaks = (overlapping: boolean) =>
      entry("peaks", [array(f32), i32, i32], (xs, width, hop) => {
        const [ys, step] = [xs.map((x) => x.sin()), overlapping ? hop : width];
        return tabulate(ys.length.sub(width).div(step), (f) =>
          ys.slice(f.mul(step), f.mul(step).add(width)).max(),
        );
      });
    expect(explain(peaks(true))).toContain("would repeat work");
    expect(explain(peaks(false))).not.toContain("materialised");
  });

  test("a limit is named, with the line that calls the helper", () => {
    const poke = (xs: Arr<F32>) => xs.with(0, 1);
    const copying = entry("copying", [array(f32)], (xs) =>
      loop(xs.length, xs, (old) => {
        const poked = poke(old);
        return zip(old, poked.scan(add, 0)).map(([x, y]) => x.add(y));
      }),
    );
    const [, caller, helper] = /Limits.*\n.*copy of the whole.*ts:(\d+), through .*ts:(\d+)/.exec(
      explain(copying),
    )!;
    expect(Number(caller) - Number(helper)).toBe(3);
  });
});

onEachBackend(
  (on) => {
    test("loops that hold parts of their state give the reference's results", async () => {
      const all = entry("all", [i32], (n) => Object.values(IN_PLACE).map((body) => body(n)));
      expectSame(await on.ctx.run(all, 70), await reference.run(all, 70));
    });

    test("a long else-if chain builds", async () => {
      const chain = entry("chain", [array(i32)], (xs) => LONG["an else-if chain"](xs, 100));
      expectSame(await on.ctx.run(chain, range(120)), await reference.run(chain, range(120)));
    });

    test.each(Object.entries(PRODUCTS))("a product: %s", async (_, product) => {
      const m = { data: Float32Array.from(range(1600), (i) => ((i * 3) % 7) / 8), shape: [40, 40] };
      expectSame(await on.ctx.run(product, m), await reference.run(product, m), "", within(1e-4));
    });

    test("a few hundred long simulations share the device", async () => {
      const { ctx, groups } = logged(on);
      expect(await ctx.run(simulations, 600, 50)).toBe(await reference.run(simulations, 600, 50));
      expect(Math.max(...groups)).toBeGreaterThan(2);
    });

    test("one long row among many is shared, in a sum too", async () => {
      const work = (n: I32) =>
        iota(n)
          .map((k) => k.mul(k).shr(3))
          .sum();
      const skewed = entry("skewed", [array(i32)], (ns) => ns.map((n) => work(n.mod(7)).add(work(n))).sum());
      const lines: string[] = [];
      const ctx = on.fresh({ logging: true, logger: (line) => lines.push(line) });
      const lengths = range(500).map((i) => (i === 77 ? 400_000 : 3));
      expect(await ctx.run(skewed, lengths)).toBe(await reference.run(skewed, lengths));
      expect(lines.join("\n")).toMatch(/Launching segmented_reduce_pieces/);
    });

    test("a loop of sequential rounds is one launch", async () => {
      const { ctx, groups } = logged(on);
      expect(await ctx.run(tape, 200, 100)).toBe(await reference.run(tape, 200, 100));
      expect(groups).toEqual([1]);
    });

    test("a filter takes memory for what it keeps", async () => {
      const ctx = on.fresh();
      expect([...(await ctx.run(rare, 3_000_000))]).toEqual([7, 1_000_007, 2_000_007]);
      expect((await ctx.report()).peakBytes).toBeLessThan(100_000);
    });

    test("under a memoryLimit, rows get their tables in batches", async () => {
      const offsets = Int32Array.from(range(301), (i) => (i ? 400_000 + 5 * (i - 1) : 0));
      const docs = { offsets, data: Int32Array.from(range(offsets[300]), (i) => i % 1000) };
      const counts = await on.fresh({ memoryLimit: 4e6 }).run(commonest, docs, 4000);
      expect([...counts]).toEqual([400, ...range(299).map(() => 1)]);
    });
  },
  compiledBackends.filter(({ name }) => name !== "webgpu-limits"),
);

test("a small table for each element is not written out", () => {
  const sizeFor = (side: number) => {
    const tiles = entry("tiles", [array(i32)], (xs) =>
      xs.map((x) => tabulate(side, () => tabulate(side, () => x))),
    );
    return generateSource(tiles, "wgsl").length;
  };
  expect(sizeFor(16)).toBeLessThan(4 * sizeFor(100));
});
