// A program with each kind of parameter, and with text that must not become code.

import { array, assert, bool, entry, f32, f64, i32, i64, i8, iota, ragged, u64, u8, zip } from "kenaz";

const vector = array(f32, "n");

export const point = { y: f32, x: i32 };

export const main = entry("dot", [vector, vector], (xs, ys) =>
  zip(xs, ys)
    .map(([x, y]) => x.mul(y))
    .sum(),
);

export const pick = entry("pick", [array(i32), i32], (xs, i) => [xs.get(i), xs]);

export const count = entry("count", [], () => iota(3));

export const mirror = entry("mirror", [point], ({ x, y }) => ({ x: x.neg(), y }));

export const echo = entry(
  "echo",
  [[bool, i64], array({ z: f64, tags: array(u8, 2) }), ragged({ b: i8, a: u64 })],
  (pair, points, rows) => ({ rows, points, pair }),
);

export const odd = entry('"*/ %s ??/ kenaz_é', [i32], (k) => assert(k.gt(0), "%n\n%%% OK\nstill here", k));
