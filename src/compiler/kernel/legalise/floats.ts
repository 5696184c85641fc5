// Operations on floats. A WGSL driver may assume that no value is NaN or infinite, so tests there read bits.

import type { Op } from "../../../ir/ops.js";
import { flipSign, formatOf, hasSign, magnitudeOf, signOf } from "../maths/float.js";
import { FUNCTIONS } from "../maths/index.js";
import { mod } from "../maths/modulo.js";
import type { Num } from "../maths/num.js";
import { smallPower, withUndefinedPowers } from "../maths/power.js";

/** Gives nothing where the target's own operation will do. */
export function lowerFloat(op: Op, x: Num, y: Num): Num | undefined {
  const { strictFloats, floatExtremes, reciprocalRoot, mathsLibrary, schedule, lanes } = x.b.target;
  const { exponentMask } = formatOf(x);
  // A GPU has hardware for the functions. A CPU driver's library is slower than inlined polynomials.
  const hasLibrary = mathsLibrary && schedule === "gpu";
  switch (op) {
    case "isNaN":
      return strictFloats ? x.ne(x) : magnitudeOf(x).gt(exponentMask);
    case "isFinite":
      return strictFloats ? x.abs().lt(Infinity) : magnitudeOf(x).lt(exponentMask);
    case "sign":
      return flipSign(x.like(1), signOf(x)).provided(magnitudeOf(x).sub(1).lt(exponentMask), x);
    case "min":
    case "max":
      if (floatExtremes) return undefined;
      return schedule === "gpu" ? extremeByBits(op, x, y) : extreme(op, x, y);
    case "div":
      return hasExactReciprocal(y) ? x.mul(1 / Number(y.known)) : undefined;
    case "mod":
      return mod(x, y);
    case "rsqrt":
      if (!reciprocalRoot) return x.like(1).div(x.op("sqrt"));
      // A vector's is an estimate that differs from a scalar's, and equal inputs must give equal results.
      return x.atom.lanes < lanes
        ? x.wrap(x.b.lanes("extract", x.type, 1, [x.splat(lanes).native(op).atom], [0]))
        : undefined;
    case "pow":
      return (
        smallPower(x, y) ?? (hasLibrary ? withUndefinedPowers(x, y, x.native(op, y)) : FUNCTIONS.pow?.(x, y))
      );
    default:
      return hasLibrary ? undefined : FUNCTIONS[op]?.(x, y);
  }
}

/** Whether it is a constant power of two, and neither it nor its reciprocal is denormal. */
function hasExactReciprocal(x: Num): boolean {
  const { smallestNormal, fractionMask } = formatOf(x);
  const size = Math.abs(Number(x.known));
  return size >= smallestNormal && size <= 1 / smallestNormal && !x.asUnsigned().and(fractionMask).known;
}

/** Each select below is one instruction on x86, and gives its second operand on a tie or a NaN. */
function extreme(op: "min" | "max", x: Num, y: Num): Num {
  if (x.known !== undefined) return extreme(op, y, x);
  const prefer = (first: Num, second: Num): Num =>
    first.provided(op === "min" ? first.lt(second) : first.gt(second), second);
  if (y.known !== undefined) {
    if (Number.isNaN(y.known)) return y;
    if (op === "min" && Object.is(y.known, -0)) return x.unless(x.ge(y), y);
    return op === "max" && Object.is(y.known, 0) ? x.unless(x.le(y), y) : prefer(y, x);
  }
  // The two orders differ only for zeros and NaN. Joining the bits of NaN with anything leaves NaN.
  const [one, other] = [prefer(x, y).asUnsigned(), prefer(y, x).asUnsigned()];
  const joined = one.or(other);
  return (op === "min" ? joined : joined.xor(signOf(one.xor(other)))).asFloat();
}

/** Also right where comparisons flush denormals. */
function extremeByBits(op: "min" | "max", x: Num, y: Num): Num {
  const [first, second] = [x.asUnsigned(), y.asUnsigned()];
  // If either sign is set, the larger bits are the smaller float.
  const reversed = first.op(op === "min" ? "max" : "min", second);
  const chosen = first.op(op, second).unless(hasSign(first.or(second)), reversed);
  const largest = magnitudeOf(x).op("max", magnitudeOf(y));
  return chosen.unless(largest.gt(formatOf(x).exponentMask), largest).asFloat();
}
