// Folds written as in JavaScript give JavaScript's answers, at every size.

import { expect, test, vi } from "vitest";
import { array, entry, f32, i32, replicate, select } from "kenaz";
import { distinctBackends } from "../support/backends.js";
import { range } from "../support/data.js";
import { expectSame, onEachBackend, within } from "../support/harness.js";

const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
const folds = entry("folds", [array(i32)], (xs) => ({
  squares: xs.reduce((s, x) => s.add(x.mul(x)), 0),
  count: xs.reduce((n, x) => select(x.gt(3), n.add(1), n), 0),
  hash: xs.reduce((h, x) => h.mul(31).add(x), 17),
  less: xs.scan((s, x) => s.sub(x), 0, { exclusive: true }),
  average: xs.map(f32).scan((s, x) => s.mul(0.9).add(x.mul(0.1)), 0),
  tally: replicate(3, i32(0)).reduceByIndex((n) => n.add(1), 0, xs, xs),
  latest: replicate(3, i32(-1)).reduceByIndex(
    (_, x) => x,
    0,
    xs,
    xs.map((_, i) => i),
  ),
  ofRows: replicate(2, xs).map((row, k) => row.reduce((s, x) => s.mul(3).add(x), k)),
}));
const warnings = warn.mock.calls.length;
warn.mockRestore();

function running(xs: readonly number[], step: (total: number, x: number) => number) {
  let total = 0;
  return xs.map((x) => (total = step(total, x)));
}

test("each is warned about once", () => expect(warnings).toBe(8));

onEachBackend((on) => {
  test.each([0, 4, 40_000])("%i elements", async (n) => {
    const xs = range(n).map((i) => (i * 7) % 11);
    const wanted = {
      squares: xs.reduce((s, x) => s + x * x, 0),
      count: xs.filter((x) => x > 3).length,
      hash: xs.reduce((h, x) => (Math.imul(h, 31) + x) | 0, 17),
      less: Int32Array.from([0, ...running(xs, (s, x) => s - x)].slice(0, n)),
      average: Float32Array.from(running(xs, (s, x) => 0.9 * s + 0.1 * x)),
      tally: Int32Array.from(range(3), (bin) => xs.filter((x) => x === bin).length),
      latest: Int32Array.from(range(3), (bin) => xs.lastIndexOf(bin)),
      ofRows: Int32Array.from(range(2), (k) => xs.reduce((s, x) => (Math.imul(s, 3) + x) | 0, k)),
    };
    expectSame(await on.ctx.run(folds, xs), wanted, "", within(1e-5));
  });
}, distinctBackends);
