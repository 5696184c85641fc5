// Users write `reduce` as they would in JavaScript, with any step and any start. Run in parallel, such a fold gives
// junk. So once an entry is traced, each operator whose laws are not certain is tried on samples of its elements,
// and a fold that they refute becomes a loop.

import type { Block, Stmt } from "../../ir/nodes.js";
import type { Program } from "../../ir/program.js";
import { contains } from "../../ir/walk.js";
import { inOrder } from "./in-order.js";
import type { Fold, Verdict } from "./judge.js";
import { checkNeutral } from "./neutral.js";
import { bindingsIn, type Path } from "./samples.js";
import { verdictOn } from "./verdict.js";

const FAULTS: Readonly<Partial<Record<Verdict, readonly [fault: string, fix: string]>>> = {
  "not associative": [
    "its operator is not associative",
    "do the work on each element in a `map` first, and give an associative operator",
  ],
  "not commutative": [
    "its operator does not commute",
    "make the operator ignore the order, as by breaking ties by index",
  ],
  untested: [
    "no sample could show its operator to be associative",
    "do the work on each element in a `map` first, and give a simple operator",
  ],
  "not neutral": [
    "its neutral element is not neutral",
    "give one that changes no total, and combine any start value with the result",
  ],
};

/** Gives the program with no operator left untried. `warn` is told of each fold that became a loop. */
export function settleLaws(program: Program, warn: (message: string, site: string) => void): Program {
  const isUntried = (stmt: Stmt): stmt is Fold => "untried" in stmt && stmt.untried !== undefined;
  if (!contains(program.body.stmts, isUntried)) return program;
  const bindings = bindingsIn(program.body);

  /** `fold` has the statement's blocks, settled. */
  const settle = (original: Fold, fold: Fold, path: Path): readonly Stmt[] => {
    const verdict = verdictOn(original, path, program, bindings);
    const bins = fold.kind === "reduceByIndex";
    const fault =
      fold.untried === "laws" && !(bins && verdict === "not neutral") ? FAULTS[verdict] : undefined;
    // A start value for an associative operator is refused, whichever operator that is.
    if (!fault || verdict === "not neutral") checkNeutral(original);
    if (!fault) return [{ ...fold, untried: undefined, ...(bins && { harmless: verdict === "holds" }) }];
    const limit = `\`${fold.kind}\` runs from left to right in one thread, because ${fault[0]}`;
    warn(
      `this ${limit}. To run it in parallel, ${fault[1]}. If it is lawful on all your data, pass { associative: true }.`,
      fold.site ?? "",
    );
    return inOrder(fold, limit);
  };
  const visit = (block: Block, path: Path): Block => ({
    ...block,
    stmts: block.stmts.flatMap((owner) => {
      if (owner.blocks.length === 0) return owner;
      const blocks = owner.blocks.map((inner) => visit(inner, [...path, { owner, block: inner }]));
      return isUntried(owner) ? settle(owner, { ...owner, blocks }, path) : { ...owner, blocks };
    }),
  });
  return { ...program, body: visit(program.body, []) };
}
