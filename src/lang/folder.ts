// Folds constants and trivial arithmetic on sizes, so that equal sizes tend to be one atom.

import { Builder } from "../ir/builder.js";
import { scalarFunction } from "../ir/evaluate.js";
import { constant, sameAtom, TRUE, type Atom, type Const, type Stmt } from "../ir/nodes.js";
import type { Op } from "../ir/ops.js";
import type { ScalarName, ScalarValue } from "../ir/scalars.js";

export const isConstant = (atom: Atom, value: ScalarValue): boolean =>
  atom.kind === "const" && atom.value === value;

/** What the operation gives, if that takes no statement. */
export function fold(op: Op, type: ScalarName, args: readonly Atom[]): Atom | undefined {
  const [x, y, z] = args;
  if (op === "select") return x.kind === "const" ? (x.value ? y : z) : sameAtom(y, z) ? y : undefined;
  if (args.every((arg): arg is Const => arg.kind === "const")) {
    return constant(type, scalarFunction(op, x.type, type)(...args.map((arg) => arg.value)));
  }
  const without = (identity: ScalarValue): Atom | undefined =>
    isConstant(x, identity) ? y : isConstant(y, identity) ? x : undefined;
  if (x.type === "bool") return op === "and" || op === "or" ? without(op === "and") : undefined;
  if (x.type !== "i32") return undefined;
  if (op === "add") return without(0);
  if (op === "mul") return without(1);
  if (op === "sub" && isConstant(y, 0)) return x;
  if (op === "max" && x === y) return x;
  return (op === "eq" || op === "le") && x === y ? TRUE : undefined;
}

export class Folder extends Builder {
  override emit(stmt: Stmt): readonly Atom[] {
    if (stmt.kind === "check" && isConstant(stmt.args[0], true)) return [];
    const folded = stmt.kind === "prim" && fold(stmt.op, stmt.out[0].type, stmt.args);
    return folded ? [folded] : this.keep(stmt);
  }

  /** Adds a statement that did not fold. */
  protected keep(stmt: Stmt): readonly Atom[] {
    return super.emit(stmt);
  }
}
