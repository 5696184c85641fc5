// A simplifier that expands each operation which the target lacks. Expansions come back through it, so they
// may use any operation.

import { statement } from "../../../ir/builder.js";
import { newVar, type Atom, type Stmt, type StmtOf } from "../../../ir/nodes.js";
import type { Op } from "../../../ir/ops.js";
import { isFloat, isSigned, type ScalarName } from "../../../ir/scalars.js";
import { simplerValue } from "../../simplify/algebra.js";
import { Simplifier } from "../../simplify/simplifier.js";
import { Num, type TargetBuilder } from "../maths/num.js";
import type { Target } from "../../target.js";
import { lowerConversion } from "./conversions.js";
import type { Facts } from "./division.js";
import { lowerFloat } from "./floats.js";
import { lowerInteger } from "./integers.js";

export class Lowerer extends Simplifier implements TargetBuilder, Facts {
  constructor(readonly target: Target) {
    super();
  }

  override emit(stmt: Stmt): readonly Atom[] {
    if (stmt.kind !== "prim" || stmt.op === "select" || stmt.op === "bitcast") return super.emit(stmt);
    const simpler = simplerValue(this, stmt) ?? this.lower(stmt)?.atom;
    return simpler ? [simpler] : super.emit(stmt);
  }

  native(op: Op, type: ScalarName, args: readonly Atom[]): Atom {
    const stmt = statement({ kind: "prim", op, args, out: [newVar(type, 0, args[0].lanes)] });
    // It may be only the branches around a division that keep it from trapping, so it stays there.
    const mayTrap = (op === "quot" || op === "rem") && (isSigned(type) || this.primOf(args[1])?.op !== "max");
    return (mayTrap ? this.share(stmt, op, this.depth) : super.emit(stmt))[0];
  }

  uniform(x: Num): Num | undefined {
    const binder = this.binderOf(x.atom);
    return binder?.kind === "lanes" && binder.op === "splat" ? x.wrap(binder.args[0]) : undefined;
  }

  isAtLeast(x: Num, bound: number): boolean {
    return x.type === "i32" && x.atom.lanes === 1 && this.proves(x.like(bound).atom, 0, x.atom);
  }

  private lower({ op, args, out }: StmtOf<"prim">): Num | undefined {
    const [x, y] = args.map((arg) => new Num(this, arg));
    if (op === "convert") return lowerConversion(x, out[0].type);
    if (x.type === "bool") return op === "ne" ? x.xor(y) : op === "eq" ? x.xor(y).not() : undefined;
    return isFloat(x.type) ? lowerFloat(op, x, y) : lowerInteger(op, x, y, this);
  }
}
