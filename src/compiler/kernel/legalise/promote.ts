// Holds each 8- or 16-bit integer in 32 bits, extended as its type says, and each bool in memory as 0 or 1.

import {
  constant,
  newBuffer,
  newVar,
  type Atom,
  type Buffer,
  type Stmt,
  type StmtOf,
  type Var,
} from "../../../ir/nodes.js";
import { integerRange } from "../../../ir/evaluate.js";
import type { Op } from "../../../ir/ops.js";
import { Rewriter } from "../../../ir/rewriter.js";
import { BYTES, isFloat, isInteger, isSigned, type IntName, type ScalarName } from "../../../ir/scalars.js";
import { Num, type TargetBuilder } from "../maths/num.js";

const isNarrow = (type: ScalarName): type is IntName => isInteger(type) && BYTES[type] < 4;
const widened = (type: ScalarName): ScalarName => (isNarrow(type) ? (isSigned(type) ? "i32" : "u32") : type);
/** The type of what is loaded from, or stored to, a buffer of `type`. */
const stored = (type: ScalarName): ScalarName => (type === "bool" ? "u32" : widened(type));

/** Those whose result may leave the range of their operands. */
const OVERFLOWING: ReadonlySet<Op> = new Set<Op>([
  "add",
  "sub",
  "mul",
  "neg",
  "abs",
  "not",
  "div",
  "quot",
  "pow",
]);

function wrapped(x: Num, type: ScalarName): Num {
  const spare = 32 - 8 * BYTES[type];
  return isSigned(type) ? x.shl(spare).shr(spare) : x.and(-1 >>> spare);
}

function toNarrow(x: Num, type: IntName): Num {
  if (!isFloat(x.type)) return wrapped(x.to(widened(type)), type);
  const [least, most] = integerRange(type);
  return x.to("i32").op("max", least).op("min", most).as(widened(type));
}

function narrowOperation(op: Op, type: IntName, [x, ...others]: readonly Num[]): Num {
  const bits = 8 * BYTES[type];
  switch (op) {
    case "shl":
      return wrapped(x.shl(others[0].and(bits - 1)), type);
    case "shr":
      return x.shr(others[0].and(bits - 1));
    case "mulHigh":
      return x.mul(others[0]).shr(bits);
    case "popcount":
      return x.and(2 ** bits - 1).op(op);
    case "clz":
      return x
        .and(2 ** bits - 1)
        .op(op)
        .sub(32 - bits);
    case "ctz":
      return x.or(2 ** bits).op(op);
    default:
      return OVERFLOWING.has(op) ? wrapped(x.op(op, ...others), type) : x.op(op, ...others);
  }
}

export class Promoter extends Rewriter<TargetBuilder> {
  private readonly buffers: Map<Buffer, Buffer> = new Map();

  override atom(atom: Atom): Atom {
    const isNarrowConstant = atom.kind === "const" && isNarrow(atom.type);
    return isNarrowConstant ? constant(widened(atom.type), atom.value, atom.lanes) : super.atom(atom);
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    if (stmt.kind === "prim") return this.prim(stmt);
    const [buffer] = stmt.buffers;
    const accesses = stmt.kind === "load" || stmt.kind === "store" || stmt.kind === "storePacked";
    if (!accesses || BYTES[buffer.type] >= 4) return super.stmt(stmt);

    const { b } = this;
    const valueAt = stmt.kind === "storePacked" ? 2 : 1;
    const args = this.atoms(stmt.args).map((arg, k) =>
      k === valueAt ? b.convert(stored(arg.type), arg) : arg,
    );
    const out = stmt.out.map((v) => newVar(stored(v.type), 0, v.lanes));
    const loaded = b.emit({ ...stmt, out, args, buffers: [this.buffer(buffer)] });
    return loaded.map((value) => b.convert(widened(buffer.type), value));
  }

  protected override fresh(old: Var): Var {
    return newVar(widened(old.type), old.rank, old.lanes);
  }

  private buffer(old: Buffer): Buffer {
    if (old.space === "global") return old;
    const buffer = this.buffers.get(old) ?? newBuffer(stored(old.type), old.space, old.size);
    this.buffers.set(old, buffer);
    return buffer;
  }

  private prim(stmt: StmtOf<"prim">): readonly Atom[] {
    const { op } = stmt;
    const [from, to] = [stmt.args[0].type, stmt.out[0].type];
    const operands = this.atoms(stmt.args).map((arg) => new Num(this.b, arg));
    const converts = op === "convert" || op === "bitcast";
    if (converts && isNarrow(to)) return [toNarrow(operands[0], to).atom];
    if (!converts && isNarrow(from)) return [narrowOperation(op, from, operands).atom];
    return [this.b.prim(op, widened(to), this.atoms(stmt.args))];
  }
}
