// The program that main.c calls: a moving average, and where it peaks.

import { array, assert, entry, f32, i32, tabulate } from "kenaz";

export const smooth = entry("smooth", [array(f32), i32], (samples, width) => {
  const fits = width.gt(0).and(width.le(samples.length));
  const count = assert(fits, "the window must fit the samples", samples.length.sub(width).add(1));
  const means = tabulate(count, (i) => samples.slice(i, i.add(width)).sum().div(f32(width)));
  return [means, means.argmax()];
});
