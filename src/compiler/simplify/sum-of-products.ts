import type { Builder } from "../../ir/builder.js";
import type { Atom, Block } from "../../ir/nodes.js";
import { plainOpsOf } from "../../ir/operators.js";
import { isFloat } from "../../ir/scalars.js";
import { Simplifier } from "./simplifier.js";

/** A float sum is grouped as the device likes, so its terms need not be rounded first. Nothing, for other folds. */
export function sumOfProducts(
  b: Builder,
  operator: Block,
  totals: readonly Atom[],
  terms: readonly Atom[],
): Atom[] | undefined {
  const sums = terms.every(({ type }) => isFloat(type)) && plainOpsOf(operator)?.every((op) => op === "add");
  if (!sums || !(b instanceof Simplifier)) return undefined;
  return terms.map((term, k) => {
    const product = b.primOf(term);
    return product?.op === "mul" ? b.op("mad", ...product.args, totals[k]) : b.op("add", totals[k], term);
  });
}
