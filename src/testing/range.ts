// A device may regroup the products of a `reduce` or a `scan`, and a part may then overflow or underflow where
// the running product does not. No tolerance covers that, so such a run says nothing about the device.

import { ProgramError } from "../errors.js";
import { Builder } from "../ir/builder.js";
import type { Atom, Stmt } from "../ir/nodes.js";
import type { Leaf, Program } from "../ir/program.js";
import { Rewriter } from "../ir/rewriter.js";
import { isFloat } from "../ir/scalars.js";
import { interpret } from "../reference/index.js";

/** While running products stay within this factor of 1, the quotient of any two is a normal float. */
const SAFE = { f32: 2 ** 63, f64: 2 ** 511 } as const;

class RangeChecker extends Rewriter {
  private operators: number = 0;

  constructor(private readonly zerosCount: boolean) {
    super(new Builder());
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    const regroups = Number(stmt.kind === "reduce" || stmt.kind === "scan" || stmt.kind === "reduceByIndex");
    this.operators += regroups;
    const out = super.stmt(stmt);
    this.operators -= regroups;
    if (this.operators === 0 || stmt.kind !== "prim" || stmt.op !== "mul") return out;
    const { b } = this;
    const [{ type }] = out;
    if (!isFloat(type)) return out;
    const size = b.op("abs", out[0]);
    const within = b.op("and", b.op("lt", 1 / SAFE[type], size), b.op("lt", size, SAFE[type]));
    const safe = this.zerosCount ? within : b.op("or", within, b.op("eq", size, 0));
    b.check(safe, { text: ["A product leaves the safe range"], site: "" });
    return out;
  }
}

function isFinite(leaf: Leaf): boolean {
  const values: Iterable<unknown> = typeof leaf === "object" ? leaf.data : [leaf];
  return [...values].every((value) => typeof value !== "number" || Number.isFinite(value));
}

/** The program must pass its own checks on these inputs. */
export function mayLeaveRange(program: Program, inputs: readonly Leaf[], actual: readonly Leaf[]): boolean {
  // A zero hides how large the factors after it grow, and turns their overflow into NaN.
  const body = new RangeChecker(!actual.every(isFinite)).block(program.body);
  try {
    interpret({ ...program, body }, inputs);
    return false;
  } catch (error) {
    if (error instanceof ProgramError) return true;
    throw error;
  }
}
