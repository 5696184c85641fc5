// Tells how far rounding alone can move each result. No fixed tolerance can: a sum that cancels loses any
// number of digits, and a comparison turns a last bit into another count. So the program runs again with an
// error put into every float operation, and the results show their own sensitivity.

import { Builder } from "../ir/builder.js";
import { constant, int, type Atom, type Stmt, type StmtOf } from "../ir/nodes.js";
import { FLOAT_FUNCTIONS, type Op } from "../ir/ops.js";
import type { Program } from "../ir/program.js";
import { Rewriter } from "../ir/rewriter.js";
import { isFloat, type FloatName } from "../ir/scalars.js";
import { contains } from "../ir/walk.js";

/** The relative error allowed in one result of each float type. */
export type Tolerances = Readonly<Record<FloatName, number>>;

export function tolerancesOf(tolerance: number | undefined): Tolerances {
  return { f32: tolerance ?? 1e-5, f64: tolerance ?? 1e-12 };
}

const ARITHMETIC: ReadonlySet<Op> = new Set<Op>(["add", "sub", "mul", "div", "mod"]);
const EXACT: ReadonlySet<Op> = new Set<Op>(["floor", "ceil", "trunc", "round"]);
const APPROXIMATE: ReadonlySet<Op> = new Set<Op>([
  ...FLOAT_FUNCTIONS.filter((op) => !EXACT.has(op)),
  "pow",
  "atan2",
]);

/** Arithmetic errs far less than the maths functions do. */
const ARITHMETIC_SHARE = 0.05;
/** Near zero, a maths function errs as much as it does at this value. */
const FUNCTION_FLOOR = 0.1;
const MOST_ROUNDS = 20_000;

function isRounded(stmt: Stmt): boolean {
  return (
    stmt.kind === "prim" && isFloat(stmt.out[0].type) && (ARITHMETIC.has(stmt.op) || APPROXIMATE.has(stmt.op))
  );
}

/** Whether any operation of the program may round. */
export const rounds = (program: Program): boolean => contains(program.body.stmts, isRounded);

class Disturber extends Rewriter {
  constructor(
    private readonly tolerances: Tolerances,
    private readonly seed: number,
  ) {
    super(new Builder());
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    if (stmt.kind === "repeat") return this.bounded(stmt);
    const out = super.stmt(stmt);
    if (stmt.kind !== "prim" || !isRounded(stmt)) return out;
    const { b } = this;
    const args = this.atoms(stmt.args);
    const reach = b.op("mul", this.scale(stmt, args, out[0]), this.tolerances[out[0].type as FloatName]);
    const error = b.op("mul", reach, this.fraction(args));
    return [b.op("select", b.op("isFinite", error), b.op("add", out[0], error), out[0])];
  }

  /** A loop that runs until its floats settle might now run for ever. */
  private bounded({ args, blocks }: Stmt): readonly Atom[] {
    const { b } = this;
    const final = b.repeat([int(0), ...this.atoms(args)], ([round, ...state]) => {
      b.check(b.op("lt", round, MOST_ROUNDS), { text: ["The loop does not settle"], site: "" });
      const [again, ...next] = this.inline(blocks[0], state);
      return [again, b.op("add", round, b.convert("i32", again)), ...next];
    });
    return final.slice(1);
  }

  /** A sum may be regrouped, so its error goes by its terms and not by its result. */
  private scale({ op }: StmtOf<"prim">, args: readonly Atom[], result: Atom): Atom {
    const { b } = this;
    if (APPROXIMATE.has(op)) return b.op("add", b.op("abs", result), FUNCTION_FLOOR);
    const isSum = op === "add" || op === "sub";
    const size = isSum ? b.op("add", b.op("abs", args[0]), b.op("abs", args[1])) : b.op("abs", result);
    return b.op("mul", size, ARITHMETIC_SHARE);
  }

  /** A hash of the operands, from -1 to 1. Seeds come in pairs that err in opposite directions. */
  private fraction(args: readonly Atom[]): Atom {
    const { b } = this;
    let hash: Atom = constant("i32", Math.imul((this.seed >> 1) + 1, 0x9e3779b1));
    for (const word of [...args.map((arg) => b.bitcast("i32", b.convert("f32", arg))), hash]) {
      hash = b.op("mul", b.op("xor", hash, word), 0x45d9f3b);
      hash = b.op("add", hash, b.op("shr", hash, 15));
    }
    return b.op("mul", b.convert(args[0].type, hash), (this.seed & 1 ? -1 : 1) * 2 ** -31);
  }
}

/** The program with errors of about `tolerances` in its float operations. Each seed gives other errors. */
export function disturbed(program: Program, tolerances: Tolerances, seed: number): Program {
  return { ...program, body: new Disturber(tolerances, seed).block(program.body) };
}
