// common.fut is the same program in Futhark.

import { array, entry, f32, i32, u8 } from "kenaz";

export const point = { y: i32, x: f32 };

export const sum = entry("sum", [array(f32)], (xs) => xs.sum());
export const rows = entry("rows", [array(i32, "h", "w"), u8], (m, k) => [
  m.map((row) => row.sum()),
  k.add(200),
  k.gt(1),
]);
export const pick = entry("pick", [array(i32, "h", "w"), i32], (m, i) => m.map((row) => row.get(i)));
export const above = entry("above", [array(point), [i32, f32]], (points, [least, shift]) =>
  points.filter(({ y }) => y.gt(least)).map(({ x, y }) => ({ x: x.add(shift), y })),
);
export const swap = entry("swap", [point], ({ x, y }) => ({ y: i32(x), x: f32(y) }));
