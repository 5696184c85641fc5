// Conversions between values of 32 and 64 bits, and bools.

import { integerRange } from "../../../ir/evaluate.js";
import { constant } from "../../../ir/nodes.js";
import { isFloat, isInteger, type IntName, type ScalarName } from "../../../ir/scalars.js";
import { magnitudeOf } from "../maths/float.js";
import type { Num } from "../maths/num.js";

/** Gives nothing where the target's own conversion will do. */
export function lowerConversion(x: Num, to: ScalarName): Num | undefined {
  const { strictFloats, saturatingConversion } = x.b.target;
  if (x.type === to) return x;
  if (x.type === "bool") return x.wrap(constant(to, 1, x.atom.lanes)).provided(x, 0);
  if (to === "bool") return (isFloat(x.type) && !strictFloats ? magnitudeOf(x) : x).ne(0);
  return isFloat(x.type) && isInteger(to) && !saturatingConversion ? saturate(x, to) : undefined;
}

/** Drivers disagree on what the `_sat` conversions make of NaN. */
function saturate(x: Num, to: IntName): Num {
  const [least, most] = integerRange(to);
  const limit = Number(most + 1n);
  const truncated = x.provided(x.gt(Number(least)).and(x.lt(limit)), 0).truncatedTo(to);
  const bounded = truncated.unless(x.ge(limit), most);
  return least === 0n ? bounded : bounded.unless(x.le(Number(least)), least);
}
