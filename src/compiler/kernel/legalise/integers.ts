// Operations on integers of 32 and 64 bits.

import { constant } from "../../../ir/nodes.js";
import type { Op } from "../../../ir/ops.js";
import { isSigned } from "../../../ir/scalars.js";
import type { Num } from "../maths/num.js";
import { wholePower } from "../maths/power.js";
import { divide, type Facts } from "./division.js";

/** Gives nothing where the target's own operation will do. */
export function lowerInteger(op: Op, x: Num, y: Num, facts: Facts): Num | undefined {
  switch (op) {
    case "div":
    case "mod":
    case "quot":
    case "rem":
      return divide(op, x, y, facts);
    case "shl":
    case "shr":
      if (y.known === undefined) return x.native(op, facts.uniform(y) ?? y);
      return x.native(op, x.wrap(constant(x.type, BigInt(y.known) & BigInt(x.width - 1))));
    case "abs":
      return isSigned(x.type) ? undefined : x;
    case "sign":
      return isSigned(x.type) ? x.op("min", 1).op("max", -1) : x.op("min", 1);
    case "pow":
      return power(x, y);
    case "mulHigh":
      return x.width === 64 ? wideMulHigh(x, y) : undefined;
    default:
      return undefined;
  }
}

function power(x: Num, y: Num): Num {
  if (y.known !== undefined) return BigInt(y.known) < 0n ? x.like(0) : wholePower(x, BigInt(y.known));
  const exponent = isSigned(y.type) ? y.op("max", 0) : y;
  const [result] = x.b.while(
    [x.like(1).atom, x.atom, exponent.asUnsigned().atom],
    ([, , bits]) => x.wrap(bits).ne(0).any(),
    (state) => {
      const [product, square, bits] = state.map((atom) => x.wrap(atom));
      const next = product.unless(bits.and(1).ne(0), product.mul(square));
      return [next.atom, square.mul(square).atom, bits.shr(1).atom];
    },
  );
  return x.wrap(result).provided(y.eq(exponent), 0);
}

function wideMulHigh(x: Num, y: Num): Num {
  if (isSigned(x.type)) {
    const unsigned = x.asUnsigned().op("mulHigh", y.asUnsigned()).asSigned();
    return unsigned.sub(x.shr(63).and(y)).sub(y.shr(63).and(x));
  }
  const halves = (value: Num): Num[] => [value.shr(32), value.and(0xffffffff)];
  const [[xHigh, xLow], [yHigh, yLow]] = [halves(x), halves(y)];
  const [carry, middle] = halves(xHigh.mul(yLow).add(xLow.mul(yLow).shr(32)));
  return xHigh.mul(yHigh).add(carry).add(xLow.mul(yHigh).add(middle).shr(32));
}
