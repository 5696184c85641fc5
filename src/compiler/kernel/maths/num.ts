// Lets a formula read as one: a `Num` is an atom whose methods append operations. Every value in a formula
// has the same lanes, so a formula serves scalars and vectors alike.

import type { Builder } from "../../../ir/builder.js";
import { constant, type Atom } from "../../../ir/nodes.js";
import type { Op } from "../../../ir/ops.js";
import { BYTES, type ScalarName, type ScalarValue } from "../../../ir/scalars.js";
import type { Target } from "../../target.js";

export interface TargetBuilder extends Builder {
  readonly target: Target;
  /** The target's own operation, which may differ from the IR's on awkward operands. */
  native(op: Op, type: ScalarName, args: readonly Atom[]): Atom;
}

/** A bare value takes the type of the `Num` beside it. */
export type Term = Num | ScalarValue;

export class Num {
  constructor(
    readonly b: TargetBuilder,
    readonly atom: Atom,
  ) {}

  get type(): ScalarName {
    return this.atom.type;
  }

  /** In bits. */
  get width(): number {
    return 8 * BYTES[this.type];
  }

  /** The value, if it is a constant. */
  get known(): ScalarValue | undefined {
    return this.atom.kind === "const" ? this.atom.value : undefined;
  }

  /** The term, or a constant with this value's type and lanes. */
  like(term: Term): Num {
    return term instanceof Num ? term : this.wrap(constant(this.type, term, this.atom.lanes));
  }

  wrap(atom: Atom): Num {
    return new Num(this.b, atom);
  }

  op(op: Op, ...others: Term[]): Num {
    return this.wrap(this.b.op(op, this.atom, ...others.map((other) => this.like(other).atom)));
  }

  /** As `op`, but see `TargetBuilder.native`. */
  native(op: Op, ...others: Term[]): Num {
    return this.wrap(
      this.b.native(op, this.type, [this.atom, ...others.map((other) => this.like(other).atom)]),
    );
  }

  add(y: Term): Num {
    return this.op("add", y);
  }

  sub(y: Term): Num {
    return this.op("sub", y);
  }

  mul(y: Term): Num {
    return this.op("mul", y);
  }

  div(y: Term): Num {
    return this.op("div", y);
  }

  /** `this * y + z`. No formula may count on it being fused. */
  mad(y: Term, z: Term): Num {
    return this.op("mad", y, z);
  }

  neg(): Num {
    return this.op("neg");
  }

  abs(): Num {
    return this.op("abs");
  }

  and(y: Term): Num {
    return this.op("and", y);
  }

  or(y: Term): Num {
    return this.op("or", y);
  }

  xor(y: Term): Num {
    return this.op("xor", y);
  }

  not(): Num {
    return this.op("not");
  }

  shl(count: Term): Num {
    return this.op("shl", count);
  }

  shr(count: Term): Num {
    return this.op("shr", count);
  }

  eq(y: Term): Num {
    return this.op("eq", y);
  }

  ne(y: Term): Num {
    return this.op("ne", y);
  }

  lt(y: Term): Num {
    return this.op("lt", y);
  }

  le(y: Term): Num {
    return this.op("le", y);
  }

  gt(y: Term): Num {
    return this.like(y).lt(this);
  }

  ge(y: Term): Num {
    return this.like(y).le(this);
  }

  /** This value, but `other` where `test` holds. */
  unless(test: Num, other: Term): Num {
    return this.wrap(this.b.op("select", test.atom, this.like(other).atom, this.atom));
  }

  /** This value where `test` holds, and else `other`. */
  provided(test: Num, other: Term): Num {
    return this.like(other).unless(test, this);
  }

  to(type: ScalarName): Num {
    return this.wrap(this.b.convert(type, this.atom));
  }

  /** Converts a float that is sure to be in the range of the integer type. */
  truncatedTo(type: ScalarName): Num {
    return this.wrap(this.b.native("convert", type, [this.atom]));
  }

  as(type: ScalarName): Num {
    return this.wrap(this.b.bitcast(type, this.atom));
  }

  asUnsigned(): Num {
    return this.as(this.width === 64 ? "u64" : "u32");
  }

  asSigned(): Num {
    return this.as(this.width === 64 ? "i64" : "i32");
  }

  asFloat(): Num {
    return this.as(this.width === 64 ? "f64" : "f32");
  }

  /** A scalar in every lane. */
  splat(lanes: number): Num {
    return lanes === 1 ? this : this.wrap(this.b.lanes("splat", this.type, lanes, [this.atom]));
  }

  /** Whether a bool holds in any lane, as a scalar. */
  any(): Atom {
    return this.atom.lanes === 1 ? this.atom : this.b.lanes("any", "bool", 1, [this.atom]);
  }

  /** This value, but that of `slow` where `test` holds. `slow` runs only if some lane needs it. */
  rarely(test: Num, slow: () => Num): Num {
    const mended = (): Atom[] => [this.unless(test, slow()).atom];
    return this.wrap(this.b.if(test.any(), mended, () => [this.atom])[0]);
  }
}
