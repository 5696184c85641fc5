// A histogram that needs neither locks nor a neutral element: sort the elements by bin, scan each run, and add the
// last of each run to its bin.

import { inRange } from "../../../ir/arithmetic.js";
import { int, newVar, varLike, zeroLike, type Atom } from "../../../ir/nodes.js";
import { apply } from "../../../ir/rewriter.js";
import type { Operation, ScalarCombinators } from "./scalar-combinators.js";

const DIGIT_BITS = 8;

/** What a partial total holds: no element, part of a run, or the start of one. A join has the larger of its sides'. */
const [EMPTY, CONTINUES, STARTS] = [int(0), int(1), int(2)];

/** The bins in rising order, with `bins` for an index out of range, and where each came from. */
export interface Sorted {
  readonly bins: Atom;
  readonly keys: Atom;
  readonly origins: Atom;
}

export function sortByBin(c: ScalarCombinators, count: Atom, indices: Atom, bins: Atom): Sorted {
  const { b } = c;
  const unsorted = c.tabulate(count, (i) => {
    const index = b.index(indices, i);
    return [b.op("select", inRange(b, index, bins), index, bins), i];
  });
  const digits = b.op("quot", b.op("sub", 31 + DIGIT_BITS, b.op("clz", bins)), DIGIT_BITS);
  const [keys, origins] = b.loop(digits, unsorted, (digit, arrays) => {
    const [i, shift, buckets] = [newVar("i32"), b.op("mul", digit, DIGIT_BITS), 2 ** DIGIT_BITS];
    const key = (): Atom[] => [b.op("and", b.op("shr", b.index(arrays[0], i), shift), buckets - 1)];
    const blocks = [b.block([i], key, { kind: "indexed", count })];
    return b.add({ kind: "bucket", out: arrays.map(varLike), args: [count, ...arrays], blocks, buckets });
  });
  return { bins, keys, origins };
}

export function combineSorted(
  c: ScalarCombinators,
  operation: Omit<Operation, "neutral">,
  sorted: Sorted,
  targets: readonly Atom[],
): readonly Atom[] {
  const { b } = c;
  const { count, operator } = operation;
  const nothing = operator.results.map(zeroLike);
  const key = (i: Atom): Atom => b.index(sorted.keys, i);
  const counted = (i: Atom): Atom => b.op("lt", key(i), sorted.bins);

  const neutral = [EMPTY, ...nothing];
  const restarting = b.operator(neutral, ([leftHolds, ...left], [rightHolds, ...right]) => {
    const joins = b.op("and", b.op("ne", leftHolds, EMPTY), b.op("eq", rightHolds, CONTINUES));
    const either = (): Atom[] =>
      left.map((x, k) => b.op("select", b.op("eq", rightHolds, EMPTY), x, right[k]));
    return [
      b.op("max", leftHolds, rightHolds),
      ...b.if(joins, () => apply(b, operator, [...left, ...right]), either),
    ];
  });
  const element = (i: Atom): readonly Atom[] => {
    const starts = b.op("ne", key(i), key(b.op("max", b.op("sub", i, 1), 0)));
    const given = (): Atom[] => [
      b.op("select", starts, STARTS, CONTINUES),
      ...operation.element(b.index(sorted.origins, i)),
    ];
    return b.if(counted(i), given, () => neutral);
  };
  const [, ...totals] = c.scan({ count, element, neutral, operator: restarting }, false);

  const last = b.op("sub", count, 1);
  const updates = c.tabulate(count, (i) => {
    const next = key(b.op("min", b.op("add", i, 1), last));
    const ends = b.op("and", counted(i), b.op("or", b.op("eq", i, last), b.op("ne", key(i), next)));
    const joined = (): Atom[] =>
      apply(b, operator, [...c.elementOf(targets)(key(i)), ...c.elementOf(totals)(i)]);
    return [b.op("select", ends, key(i), -1), ...b.if(ends, joined, () => nothing)];
  });
  return c.place(count, targets, c.elementOf(updates));
}
