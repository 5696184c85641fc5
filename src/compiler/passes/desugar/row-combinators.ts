// Reductions, scans and histograms with any operator on rows, in terms of maps and loops.

import { ceilDiv, inRange, pieceOf } from "../../../ir/arithmetic.js";
import { int, varLike, type Atom } from "../../../ir/nodes.js";
import { apply } from "../../../ir/rewriter.js";
import type { Element, Operation, ScalarCombinators } from "./scalar-combinators.js";

/** About √n pieces in parallel, then their results in turn. */
export function reduceRows(
  c: ScalarCombinators,
  { count, element, neutral, operator }: Operation,
): readonly Atom[] {
  const { b } = c;
  const inTurn = (times: Atom, next: Element): readonly Atom[] =>
    b.loop(times, neutral, (k, total) => apply(b, operator, [...total, ...next(k)]));
  const length = b.op("shl", 2, b.op("shr", b.op("sub", 32, b.op("clz", count)), 1));
  const pieces = ceilDiv(b, count, length);
  const totals = c.tabulate(pieces, (k) => {
    const piece = pieceOf(b, k, length, count);
    return inTurn(piece.count, (i) => element(b.op("add", piece.from, i)));
  });
  return inTurn(pieces, c.elementOf(totals));
}

/** Each round joins every row with the one twice as far back as in the round before. */
export function scanRows(c: ScalarCombinators, operation: Operation, exclusive: boolean): readonly Atom[] {
  const { b } = c;
  const { count, element, neutral, operator } = operation;
  const start = c.tabulate(count, (i) =>
    b.if(
      b.op("eq", i, 0),
      () => (exclusive ? neutral : apply(b, operator, [...neutral, ...element(i)])),
      () => element(b.op("sub", i, Number(exclusive))),
    ),
  );
  const rounds = b.op("sub", 32, b.op("clz", b.op("max", b.op("sub", count, 1), 0)));
  const limit = "this `scan` of n rows does n log n work, because its operator is not elementwise";
  return b.loop(
    rounds,
    start,
    (round, rows) => {
      const [row, distance] = [c.elementOf(rows), b.op("shl", int(1), round)];
      return c.tabulate(count, (i) =>
        b.if(
          b.op("le", distance, i),
          () => apply(b, operator, [...row(b.op("sub", i, distance)), ...row(i)]),
          () => row(i),
        ),
      );
    },
    { site: c.site, limit },
  );
}

/** One element after another, each in place. */
export function combineRows(
  c: ScalarCombinators,
  operation: Operation,
  indices: Atom,
  targets: readonly Atom[],
): readonly Atom[] {
  const { b } = c;
  const bins = b.length(targets[0]);
  const limit = "this `reduceByIndex` takes one row after another, because its operator is not elementwise";
  return b.loop(
    operation.count,
    targets,
    (i, state) => {
      const index = b.index(indices, i);
      const updated = (): Atom[] =>
        apply(b, operation.operator, [...c.elementOf(state)(index), ...operation.element(i)]).map(
          (value, k) =>
            b.add({ kind: "update", out: [varLike(state[k])], args: [state[k], value, index] })[0],
        );
      return b.if(inRange(b, index, bins), updated, () => state);
    },
    { site: c.site, limit },
  );
}
