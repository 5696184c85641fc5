import { array, bool, entry, f32, i32, i64, iota, ragged, u8, zip } from "kenaz";

const vector = array(f32, "n");

export const main = entry("dot", [vector, vector], (xs, ys) =>
  zip(xs, ys)
    .map(([x, y]) => x.mul(y))
    .sum(),
);

export const rowSums = entry("rows", [array(i32, "h", "w")], (rows) => rows.map((row) => row.sum()));

export const pick = entry("pick", [array(i32), i32], (xs, i) => xs.get(i));

export const count = entry("count", [], () => iota(3));

export const echo = entry(
  "echo",
  [[bool, i64], array({ x: f32, tags: array(u8, 2) }), ragged(i32)],
  (pair, points, rows) => ({ rows, points, pair }),
);
