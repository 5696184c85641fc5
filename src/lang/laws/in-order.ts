// A `reduce`, `scan` or `reduceByIndex` as a loop that takes one element after another.

import { inRange } from "../../ir/arithmetic.js";
import { built } from "../../ir/edit.js";
import { newVar, splitEvenly, varLike, type Atom, type Stmt } from "../../ir/nodes.js";
import { apply } from "../../ir/rewriter.js";
import { partsOf } from "../../ir/slots.js";
import type { Fold } from "./judge.js";

/** `limit` tells `explain` why. */
export function inOrder(fold: Fold, limit: string): readonly Stmt[] {
  const { count, indices, neutral, targets, values, operator } = partsOf(fold);
  const { site } = fold;
  return built((b) => {
    const at = (arrays: readonly Atom[], index: Atom): Atom[] => arrays.map((array) => b.index(array, index));
    const put = (arrays: readonly Atom[], index: Atom, fields: readonly Atom[]): Atom[] =>
      arrays.flatMap((array, k) =>
        b.add({ kind: "update", out: [varLike(array)], args: [array, fields[k], index], site }),
      );
    const next = (total: readonly Atom[], index: Atom): Atom[] =>
      apply(b, operator, [...total, ...at(values, index)]);
    /** The last of the loop's states are the fold's results. */
    const loop = (
      start: readonly Atom[],
      step: (index: Atom, state: readonly Atom[]) => readonly Atom[],
    ): void => {
      const [index, state] = [newVar("i32"), start.map(varLike)];
      const out = [...start.slice(0, -fold.out.length).map(varLike), ...fold.out];
      const blocks = [b.block([index, ...state], () => step(index, state))];
      b.add({ kind: "loop", out, args: [count, ...start], blocks, site, limit });
    };

    if (fold.kind === "reduce") return loop(neutral, (i, total) => next(total, i));
    if (fold.kind === "scan") {
      const blocks = [b.block([newVar("i32")], () => neutral)];
      const filled = b.add({ kind: "tabulate", out: fold.out.map(varLike), args: [count], blocks, site });
      return loop([...neutral, ...filled], (i, state) => {
        const [before, arrays] = splitEvenly(state, 2);
        const after = next(before, i);
        return [...after, ...put(arrays, i, fold.exclusive ? before : after)];
      });
    }
    const bins = b.length(targets[0]);
    loop(targets, (i, arrays) => {
      const bin = b.index(indices, i);
      return b.if(
        inRange(b, bin, bins),
        () => put(arrays, bin, next(at(arrays, bin), i)),
        () => arrays,
      );
    });
  });
}
