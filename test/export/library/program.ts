// What client.c and opencl-client.c call.

import {
  array,
  assert,
  bool,
  constant,
  entry,
  f32,
  i32,
  i64,
  iota,
  loop,
  loopWhile,
  ragged,
  tabulate,
  u8,
  zip,
} from "kenaz";

const ints = array(i32);
const vector = array(i32, "n");

export const shape = { tag: i64, corners: array(f32, 2), closed: bool };

export const dot = entry("dot", [vector, vector], (xs, ys) =>
  zip(xs, ys)
    .map(([x, y]) => x.mul(y))
    .sum(),
);
export const same = entry("same", [ints], (xs) => [xs, xs]);
export const update = entry("update", [ints, i32], (xs, i) => xs.with(i, -1));
export const primes = entry("primes", [], () => constant(ints, [2, 3, 5, 7]));
export const gather = entry("gather", [ints, ints], (xs, indices) => indices.map((i) => xs.get(i)));
export const few = entry("few", [ints], (xs) => xs.filter((x) => x.lt(3)));
export const rows = entry("rows", [ragged(i32)], (given) => [given.map((row) => row.sum()), given]);
export const tags = entry("tags", [array(shape)], (shapes) => shapes.map(({ tag }) => tag).sum());
export const nothing = entry("nothing", [[]], () => []);

/** The host's loop swaps its variables. */
export const alternate = entry("alternate", [vector, vector, i32], (xs, ys, rounds) =>
  loop(rounds, [xs, ys], ([a, b]) => [b, a.map((x) => x.add(1))]),
);

/** No size is known beforehand, so its kernel runs out of scratch memory. */
export const doubling = entry("doubling", [ints], (lengths) =>
  lengths.map((n) =>
    loopWhile(
      iota(1).map(() => i32(1)),
      (xs) => xs.length.lt(n),
      (xs) => xs.concat(xs),
    ).sum(),
  ),
);

export const odd = entry('a "b" */ ??/ %s\n\\', [i32], (x) =>
  assert(x.gt(0), '100%v %s %n "q" */ ??/ \\ é\n7', x),
);

export const reds = entry("reds", [array(u8), i32], (bytes, n) =>
  tabulate(n, (i) => i32(bytes.get(i.mul(4)))),
);
