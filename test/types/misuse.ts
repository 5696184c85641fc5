// Compiled by types.test.ts, and never run. A line that compiles after all is reported as an unused directive.

import {
  add,
  array,
  arrayOf,
  cond,
  constant,
  entry,
  f32,
  i32,
  loop,
  loopWhile,
  replicate,
  select,
  zip,
} from "kenaz";
import type { Arr, Bool, Context, DeviceArray, F32, I32 } from "kenaz";

// prettier-ignore
export function traced(xs: Arr<F32>, ns: Arr<I32>, flags: Arr<Bool>, x: F32, n: I32, t: Bool) {
  // @ts-expect-error: mixed types
  x.add(n);
  // @ts-expect-error: mixed types
  add(x, n);
  // @ts-expect-error: a bigint for a narrow integer
  n.add(1n);
  // @ts-expect-error: a float function on an integer
  n.sqrt();
  // @ts-expect-error: a bit operation on a float
  x.shl(1);
  // @ts-expect-error: arithmetic on a truth value
  t.add(t);
  // @ts-expect-error: bits of another width
  f32.fromBits(n);
  // @ts-expect-error: a JavaScript operator
  void (x + 1);
  // @ts-expect-error: a JavaScript comparison
  void (x > 0);
  // @ts-expect-error: JavaScript indexing
  void xs[0];
  // @ts-expect-error: JavaScript iteration
  void [...xs];
  // @ts-expect-error: a float as an index
  xs.get(x);
  // @ts-expect-error: an element of another type
  xs.with(0, n);
  // @ts-expect-error: a literal with nothing to give it a type
  xs.map(() => 1);
  // @ts-expect-error: the same
  replicate(3, 0);
  // @ts-expect-error: the same
  select(t, 1, 2);
  // @ts-expect-error: a missing return
  xs.map(() => {});
  // @ts-expect-error: a JavaScript test
  xs.filter(() => true);
  // @ts-expect-error: an operator that changes the type
  xs.reduce((a, b) => a.lt(b), 0);
  // @ts-expect-error: no neutral element
  xs.reduce(add);
  // @ts-expect-error: a neutral element of another shape
  zip(xs, ns).reduce((a) => a, [0]);
  // @ts-expect-error: floats as indices
  xs.scatter(xs, xs);
  // @ts-expect-error: arrays of different types
  xs.concat(ns);
  // @ts-expect-error: elements of different types
  arrayOf(x, n);
  // @ts-expect-error: no rows
  xs.transpose();
  // @ts-expect-error: no rows
  xs.flat();
  // @ts-expect-error: not numbers
  flags.sum();
  // @ts-expect-error: not numbers
  zip(xs, xs).product();
  // @ts-expect-error: not numbers
  arrayOf(xs).min();
  // @ts-expect-error: not numbers
  flags.max();
  // @ts-expect-error: not numbers
  zip(xs, ns).argmin();
  // @ts-expect-error: not numbers
  flags.argmax();
  // @ts-expect-error: not numbers
  xs.map((value) => ({ value })).sort();
  // @ts-expect-error: a key that is no number
  xs.sortBy((value) => value.isNaN());
  // @ts-expect-error: branches of different types
  select(t, x, n);
  // @ts-expect-error: branches of different types
  cond(t, () => [x, n], () => [n, x]);
  // @ts-expect-error: a state that changes type
  loop(3, x, (_, i) => i);
  // @ts-expect-error: a state that loses a field
  loopWhile({ x, n }, () => t, () => ({ x }));
  // @ts-expect-error: data of another type
  constant(array(f32), new Int32Array(1));
  // @ts-expect-error: an entry's argument of another type
  scale(n, xs);
}

const scale = entry("scale", [f32, array(f32)], (a, xs) => xs.map((x) => x.mul(a)));
const rows = entry("rows", [array(i32, "h", "w")], (m) => m.length);

export function host(ctx: Context, ints: DeviceArray<Arr<I32>>) {
  // @ts-expect-error: a body that takes more than the parameters
  entry("spare", [f32], (x: F32, y: F32) => x.add(y));
  // @ts-expect-error: a missing argument
  void ctx.run(scale, 2);
  // @ts-expect-error: another typed array
  void ctx.run(scale, 2, new Float64Array(1));
  // @ts-expect-error: a device array of another type
  void ctx.call(scale, 2, ints);
  // @ts-expect-error: a device array of another rank
  void ctx.call(rows, ints);
  // @ts-expect-error: a matrix with no shape
  void ctx.run(rows, new Int32Array(4));
}
