// Every combinator at top level. The programs share one signature, and none can fail.

import { add, array, arrayOf, assert, bool, cond, constant, entry, f32, i32, i64, iota, loop } from "kenaz";
import { loopWhile, max, replicate, select, tabulate, u8, unzip, zip, type Arr, type I32 } from "kenaz";
import { integers } from "../../support/data.js";
import { compose, composeAll } from "./operators.js";

const program = (name: string, body: (xs: Arr<I32>, ys: Arr<I32>, k: I32) => object) =>
  entry(name, [array(i32, "n"), array(i32, "n"), i32], body);

export const flatArguments = (n: number) =>
  [integers(n, -1000, 1000, 1), integers(n, -50, 50, 2), n % 37] as const;

const maps = program("maps", (xs, ys, k) => {
  const table = constant(array(i32), [3, 1, 4, 1, 5]);
  const [sums, flags] = unzip(zip(xs, ys).map(([x, y], i) => [x.add(y).mul(i), x.lt(y)]));
  return {
    sums,
    flags,
    filled: replicate(xs.length, k),
    gathered: iota(xs.length).map((i) => xs.get(ys.get(i).mod(xs.length))),
    looked: xs.map((x) => table.get(x.mod(5)).add(arrayOf(k, x, 7).get(x.mod(3)))),
    stencil: tabulate(xs.length, (i) => xs.get(i.sub(1).max(0)).sub(xs.get(i.add(2).min(xs.length.sub(1))))),
  };
});

const views = program("views", (xs, ys, k) => {
  const cut = k.mod(xs.length.add(1));
  return [xs.reverse(), xs.rotate(k.neg()), xs.slice(cut).concat(ys.rotate(k), xs.slice(0, cut, 3))];
});

const reductions = program("reductions", (xs, ys, k) => ({
  ordered: composeAll(zip(xs, ys)),
  declared: xs.reduce((a, b) => a.add(b).add(a.mul(b).mul(2)), 0, { commutative: true }),
  numbers: [xs.sum(), xs.map((x) => x.or(1)).product(), xs.min(), xs.max(), ys.argmin(), ys.argmax()],
  tests: [xs.every((_, i) => i.ne(k)), xs.some((x) => x.eq(k))],
  wide: xs.map((x) => i64(x).shl(20)).sum(),
  float: ys.map((y) => f32(y.rem(8))).sum(),
}));

const scans = program("scans", (xs, ys) => [
  zip(xs, ys).scan(compose, [0, 0]),
  zip(ys, xs).scan(compose, [0, 0], { exclusive: true }),
  xs.map((x) => u8(x)).scan(add, 0),
  xs.map((x) => i64(x).shl(20)).scan(add, 0),
]);

const filters = program("filters", (xs, ys, k) => [
  zip(xs, ys)
    .map(([x, y]) => ({ x, byte: u8(y), flag: bool(y) }))
    .filter(({ x }, i) => x.gt(0).or(i.eq(k))),
  xs.partition((x) => x.mod(16).eq(1)),
]);

const scatters = program("scatters", (xs, ys, k) => {
  const places = ys.map((y, i) => select(y.mod(4).eq(0), -1, i.xor(5).add(k.mod(3))));
  const narrow = (values: Arr<I32>) => values.map((x) => [x, u8(x)]);
  return [
    narrow(xs).scatter(places, narrow(ys)),
    cond(
      xs.length.gt(0),
      () => xs.with(k.mod(xs.length), 77),
      () => xs,
    ),
  ];
});

const histograms = program("histograms", (xs, ys, k) => {
  const bins = xs.map((x) => x.mod(k.mod(40).add(3)).sub(1));
  const few = iota(k.mod(40)).map((i) => [i, i64(i)]);
  const values = ys.map((y) => [y, i64(y).shl(28)]);
  return [
    few.reduceByIndex((a, b) => [a[0].xor(b[0]), a[1].add(b[1])], [0, 0], bins, values),
    ys.reduceByIndex(
      max,
      -(2 ** 31),
      xs.map((x, i) => x.add(i)),
      xs,
    ),
  ];
});

const collatz = entry("collatz", [i32], (start) =>
  loopWhile(
    { x: start, steps: i32(0) },
    ({ x }) => x.gt(1),
    ({ x, steps }) => ({
      x: cond(
        x.mod(2).eq(0),
        () => x.div(2),
        () => x.mul(3).add(1),
      ),
      steps: steps.add(1),
    }),
  ),
);

const divergence = program("divergence", (xs, ys) =>
  zip(xs, ys).map(([x, y]) => [
    collatz(x.mod(12)).steps,
    loop(y.rem(5), x, (state, i) => state.mul(3).add(i)),
    cond(
      y.mod(3).ne(0),
      () => assert(y.ne(0), "y is not zero", x.div(y)),
      () => x,
    ),
  ]),
);

const loops = program("loops", (xs, ys, k) => [
  loop(k.mod(4).sub(1), [xs, ys], ([a, b], round) => [
    b,
    zip(a, b.rotate(1)).map(([x, y]) => x.add(y).add(round)),
  ]),
  loopWhile(
    xs,
    (left) => left.length.gt(2),
    (left) => left.slice(1, left.length, 3).map((x, i) => x.add(i)),
  ),
]);

export const FLAT = [maps, views, reductions, scans, filters, scatters, histograms, divergence, loops];
