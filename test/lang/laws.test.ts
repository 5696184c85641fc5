// Which operators the tracer leaves parallel, and what it says of the others.

import { afterEach, beforeEach, expect, test, vi, type MockInstance } from "vitest";
import { array, bool, entry, f32, f64, i32, select, statementsOf, u32, zip } from "./support.js";
import { iota, loop, ragged } from "../../src/index.js";

let warn: MockInstance;
beforeEach(() => void (warn = vi.spyOn(console, "warn").mockImplementation(() => {})));
afterEach(() => warn.mockRestore());

const LAWFUL = {
  "the maximum segment sum, which is lawful only on what its map makes": () =>
    entry("e", [array(i32)], (xs) =>
      xs
        .map((x) => [x.max(0), x.max(0), x.max(0), x])
        .reduce(
          (a, b) => [
            a[0].max(b[0]).max(a[2].add(b[1])),
            a[1].max(a[3].add(b[1])),
            b[2].max(a[2].add(b[3])),
            a[3].add(b[3]),
          ],
          [0, 0, 0, 0],
        ),
    ),
  "affine maps": () =>
    entry("e", [array([f32, f32])], (xs) =>
      xs.reduce(([a, b], [c, d]) => [a.mul(c), b.mul(c).add(d)], [1, 0]),
    ),
  "sums modulo a prime, of residues": () =>
    entry("e", [array(u32)], (xs) => xs.map((x) => x.mod(1009)).reduce((a, b) => a.add(b).mod(1009), 0)),
  "Chan's variance": () =>
    entry("e", [array(f64)], (xs) =>
      xs
        .map((x) => ({ n: f64(1), mean: x, m2: f64(0) }))
        .reduce(
          (a, b) => {
            const [n, d] = [a.n.add(b.n), b.mean.sub(a.mean)];
            const share = b.n.div(n.max(1));
            return {
              n,
              mean: a.mean.add(d.mul(share)),
              m2: a.m2.add(b.m2).add(d.mul(d).mul(a.n).mul(share)),
            };
          },
          { n: 0, mean: 0, m2: 0 },
        ),
    ),
  "log-sum-exp": () =>
    entry("e", [array(f32)], (xs) =>
      xs.reduce((a, b) => a.max(b).add(a.sub(b).abs().neg().exp().log1p()), -1e30),
    ),
  "hypotenuses, of sizes": () =>
    entry("e", [array(f32)], (xs) =>
      xs.map((x) => x.abs()).reduce((a, b) => a.mul(a).add(b.mul(b)).sqrt(), 0),
    ),
  "a segmented sum": () =>
    entry("e", [array([bool, i32])], (xs) =>
      xs.reduce(([f, a], [g, b]) => [f.or(g), select(g, b, a.add(b))], [false, 0]),
    ),
  "indices into an outer array": () =>
    entry("e", [array(f32)], (xs) =>
      xs.map((_, i) => i).reduce((a, b) => select(xs.get(b).gt(xs.get(a)), b, a), 0),
    ),
  "the longest of some ragged rows": () =>
    entry("e", [ragged(i32)], (rows) =>
      iota(rows.length).reduce(
        (i, j) => select(rows.get(j).reverse().length.gt(rows.get(i).reverse().length), j, i),
        0,
      ),
    ),
  "the last of some rare elements": () =>
    entry("e", [array(i32)], (xs) =>
      xs
        .map((x) => ({ hit: x.mod(9973).eq(77).and(x.gt(1e5)), x }))
        .reduce((a, b) => select(b.hit, b, a), { hit: false, x: 0 }),
    ),
  rows: () =>
    entry("e", [array(f32, "n", "m"), array(f32, "m")], (rows, zero) =>
      rows.reduce(
        (a, b) => zip(a, b).map(([x, y]) => x.add(y)),
        zero.map(() => f32(0)),
      ),
    ),
};

test.each(Object.entries(LAWFUL))("%s stays parallel", (_, define) => {
  expect(statementsOf(define(), "reduce")).toHaveLength(1);
  expect(warn).not.toHaveBeenCalled();
});

const UNLAWFUL = {
  "a sum of absolute values": () => entry("e", [array(f32)], (xs) => xs.reduce((s, x) => s.add(x.abs()), 0)),
  "an average of two": () => entry("e", [array(f32)], (xs) => xs.reduce((s, x) => s.add(x).div(2), 0)),
  "a sum past a distant threshold": () =>
    entry("e", [array(i32)], (xs) => xs.reduce((s, x) => s.add(select(x.gt(1e6), 0, x)), 0)),
  "a clamped sum": () => entry("e", [array(i32)], (xs) => xs.reduce((s, x) => s.add(x).clamp(0, 1000), 0)),
  "a sum that skips NaN": () =>
    entry("e", [array(f32)], (xs) => xs.reduce((s, x) => select(x.isNaN(), s, s.add(x)), 0)),
  "a count of a narrow range": () =>
    entry("e", [array(f32)], (xs) => xs.reduce((n, x) => select(x.gt(36.5).and(x.lt(37.2)), n.add(1), n), 0)),
  "a count of rare elements": () =>
    entry("e", [], () => iota(1e6).reduce((n, i) => n.add(i32(i.mod(9973).eq(5))), 0)),
  "a sum of long loops": () =>
    entry("e", [array(f32)], (xs) => xs.reduce((s, x) => s.add(loop(2000, x, (y) => y.mul(0.5).add(1))), 0)),
  "a walk between walls": () =>
    entry("e", [array(bool)], (ups) =>
      ups.map((up) => select(up, i32(1), -1)).reduce((s, x) => s.add(x).clamp(-10, 10), 0),
    ),
  "a weight from an argument": () =>
    entry("e", [array(f32), f32], (xs, w) => xs.reduce((s, x) => s.mul(w).add(x), 0)),
};

test.each(Object.entries(UNLAWFUL))("%s becomes a loop, with one warning", (_, define) => {
  expect(statementsOf(define(), "reduce")).toHaveLength(0);
  define();
  expect(warn).toHaveBeenCalledTimes(1);
  expect(warn.mock.calls[0][0]).toMatch(
    /not associative.*`map` first.*associative: true.*laws\.test\.ts:\d+/,
  );
});

test("an operator that no sample can run is not taken to be lawful", () => {
  const slow = entry("e", [array(i32)], (xs) => xs.reduce((s, x) => s.add(loop(1e6, x, (y) => y.mul(3))), 0));
  expect(statementsOf(slow, "reduce")).toHaveLength(0);
  expect(warn.mock.calls[0][0]).toMatch(/no sample/);
});

test("an operator that is vouched for is not tried", () => {
  const vouched = entry("e", [array(i32)], (xs) =>
    xs.reduce((s, x) => s.add(x.abs()), 0, { associative: true }),
  );
  expect(statementsOf(vouched, "reduce")).toHaveLength(1);
  expect(warn).not.toHaveBeenCalled();
});

test("JavaScript's tests of a parameter, an element and a field are warned about", () => {
  entry("e", [array(f32), bool], (xs, negate) => (negate ? xs.map((x) => x.neg()) : xs));
  entry("e", [array(bool)], (flags) => flags.map((flag) => i32(flag ? 1 : 0)));
  entry("e", [array({ on: bool, x: f32 })], (items) => items.map((item) => (item.on ? item.x : f32(0))));
  entry("e", [array(f32), bool], (...given) => (given[1] ? given[0] : given[0].reverse()));
  expect(warn).toHaveBeenCalledTimes(4);
});

test("a truth value that is never taken is not", () => {
  entry("e", [array({ on: bool, x: f32 })], (items) => items.map(({ x }) => x));
  entry("e", [array([bool, f32])], (items) => items.map(([, x]) => x));
  entry("e", [array(bool)], (flags) => flags.map((_, i) => i));
  entry("e", [array({ on: bool, x: f32 })], (items) => items.map((item) => ({ ...item, on: item.x.gt(0) })));
  entry("e", [array({ on: bool })], (items) => items.map((item) => Object.freeze(item).on));
  expect(warn).not.toHaveBeenCalled();
});

test("an index that JavaScript's own functions add is no surplus argument", () => {
  const sum = entry("e", [], () => Array.from([1, 2, 4], f32).reduce((a, b) => a.add(b)));
  expect(statementsOf(sum, "prim")).toHaveLength(0);
});
