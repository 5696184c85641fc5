import type { Stmt } from "../../ir/nodes.js";
import type { Op } from "../../ir/ops.js";
import { isFloat } from "../../ir/scalars.js";
import { isSink } from "../../ir/slots.js";
import { contains } from "../../ir/walk.js";
import type { Target } from "../target.js";

// Which code may give another value when it is compiled a second time. The compiler often computes a value twice
// instead of storing it: a filter counts and then writes, and a view is inlined at each read. It may do so only
// where the two are sure to agree.

export type FloatRules = Pick<Target, "strictFloats">;

const EXACT: ReadonlySet<Op> = new Set<Op>([
  ...(["eq", "ne", "lt", "le", "isNaN", "isFinite", "select", "convert", "bitcast"] as const),
  ...(["min", "max", "neg", "abs", "sign", "floor", "ceil", "trunc", "round"] as const),
]);

const rounds = (stmt: Stmt): boolean =>
  stmt.kind === "prim" && isFloat(stmt.out[0].type) && !EXACT.has(stmt.op);

/** Whether it combines floats in whatever grouping the schedule gives them. */
export const regroups = (stmt: Stmt): boolean =>
  isSink(stmt) && stmt.blocks.some((operator) => contains(operator.stmts, rounds));

export function isRepeatable(stmts: readonly Stmt[], { strictFloats }: FloatRules): boolean {
  return !contains(stmts, strictFloats ? regroups : rounds);
}
