// One operation for each check of the language, which fails for `bad` and not for `good`.

import { arrayOf, array, assert, cond, entry, i32, iota, tabulate, zip, type Arr, type I32 } from "kenaz";

interface Check {
  readonly name: string;
  readonly good: number;
  readonly bad: number;
  /** What the message must hold. */
  readonly shows: readonly (string | number)[];
  compute(xs: Arr<I32>, k: I32): I32;
}

export const TEN = Int32Array.of(3, 1, 4, 1, 5, 9, 2, 6, 5, 3);

const check = (
  name: string,
  good: number,
  bad: number,
  shows: Check["shows"],
  compute: Check["compute"],
): Check => ({
  name,
  good,
  bad,
  shows,
  compute,
});

export const CHECKS: readonly Check[] = [
  check("get past the end", 9, 10, [10], (xs, k) => xs.get(k)),
  check("get far past the end", 0, 2 ** 31 - 1, [2 ** 31 - 1, 10], (xs, k) => xs.get(k)),
  check("get before the start", 0, -1, [-1, 10], (xs, k) => xs.get(k)),
  check("with", 9, 12, [12, 10], (xs, k) => xs.with(k, 0).get(9)),
  check("slice past the end", 10, 11, [11, 10], (xs, k) => xs.slice(2, k).sum()),
  check("slice backwards", 4, 7, [7, 4], (xs, k) => xs.slice(k, 4).sum()),
  check("slice with no step", 1, 0, [0], (xs, k) => xs.slice(0, 10, k).sum()),
  check("zip", 10, 8, [8, 10], (xs, k) =>
    zip(xs, iota(k))
      .map(([x, i]) => x.mul(i))
      .sum(),
  ),
  check("a negative size", 0, -3, [-3], (_, k) => iota(k).sum()),
  check("unflat", 5, 4, [4, 10], (xs, k) => xs.unflat(2, k).get(1).get(0)),
  check("split", 10, 11, [11], (xs, k) =>
    xs
      .split(arrayOf(i32(0), k, 10))
      .get(0)
      .sum(),
  ),
  check("transpose of uneven rows", 0, 1, ["mapRagged"], (xs, k) =>
    tabulate(2, (i) => xs.slice(i.mul(k)))
      .transpose()
      .get(0)
      .get(1),
  ),
  check("div", 2, 0, ["zero"], (xs, k) => xs.get(5).div(k)),
  check("mod", 2, 0, ["zero"], (xs, k) => xs.get(5).mod(k)),
  check("quot", 2, 0, ["zero"], (xs, k) => xs.get(5).quot(k)),
  check("rem", 2, 0, ["zero"], (xs, k) => xs.get(5).rem(k)),
  check("a negative exponent", 2, -2, ["negative"], (xs, k) => xs.get(5).pow(k)),
  check("assert", 1, 0, ['k is "positive" */ \\n %d'], (xs, k) =>
    assert(k.gt(0), 'k is "positive" */ \\n %d', xs.get(0)),
  ),
];

/** All checks go in one entry, as a build costs far more than a run. */
function chosen(which: I32, xs: Arr<I32>, k: I32, from: number = 0): I32 {
  const compute = (): I32 => CHECKS[from].compute(xs, k);
  return from === CHECKS.length - 1
    ? compute()
    : cond(which.eq(from), compute, () => chosen(which, xs, k, from + 1));
}

export const atTopLevel = entry("atTopLevel", [i32, array(i32), i32], (which, xs, k) => chosen(which, xs, k));

export const insideMap = entry("insideMap", [i32, array(i32), array(i32)], (which, xs, ks) =>
  ks.map((k) => chosen(which, xs, k)),
);

/** These fail inside kernels whose threads work together. */
export const COOPERATING = Object.entries<(values: Arr<I32>) => object>({
  beforeReduce: (values) => values.sum(),
  beforeScan: (values) => values.scan((a, b) => a.add(b), 0),
  beforeFilter: (values) => values.filter((x) => x.gt(2)),
}).map(([name, finish]) =>
  entry(name, [array(i32), array(i32)], (xs, at) => finish(at.map((i) => xs.get(i)))),
);
