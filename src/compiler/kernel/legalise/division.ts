// Integer division that never traps: by zero it gives 0, and MIN / -1 wraps. A divisor that is constant, or
// the same in every lane, becomes a multiplication by its reciprocal (Granlund and Montgomery, 1994).

import { isSigned } from "../../../ir/scalars.js";
import type { Num } from "../maths/num.js";

/** What is known of a value where it is used. */
export interface Facts {
  /** The scalar that is in every lane of a vector. */
  uniform(x: Num): Num | undefined;
  isAtLeast(x: Num, bound: number): boolean;
}

type Division = "div" | "mod" | "quot" | "rem";

export function divide(op: Division, x: Num, y: Num, facts: Facts): Num {
  const floors = (op === "div" || op === "mod") && isSigned(x.type);
  const wantsRest = op === "mod" || op === "rem";
  const restOf = (quotient: Num): Num => x.sub(quotient.mul(y));
  const divisor = y.known === undefined ? undefined : BigInt(y.known);
  if (divisor === 0n) return x.like(0);

  if (divisor !== undefined && divisor > 0n && (floors || !isSigned(x.type) || facts.isAtLeast(x, 0))) {
    if (isPowerOfTwo(divisor)) return wantsRest ? x.and(divisor - 1n) : x.shr(ceilLog2(divisor));
    const quotient = floorByConstant(x, divisor, facts);
    return wantsRest ? restOf(quotient) : quotient;
  }

  const truncated = truncatedQuotient(x, y, facts);
  const rest = restOf(truncated);
  let result = wantsRest ? rest : truncated;
  if (floors) result = result.unless(rest.ne(0).and(rest.xor(y).lt(0)), result.add(wantsRest ? y : -1));
  return facts.isAtLeast(facts.uniform(y) ?? y, 1) ? result : result.unless(y.eq(0), 0);
}

const isPowerOfTwo = (n: bigint): boolean => (n & (n - 1n)) === 0n;
const ceilLog2 = (n: bigint): number => (n === 1n ? 0 : (n - 1n).toString(2).length);

/** The divisor is positive. Complementing a negative dividend and its quotient rounds down. */
function floorByConstant(x: Num, divisor: bigint, facts: Facts): Num {
  if (!isSigned(x.type)) return byConstant(x, divisor, x.width);
  const sign = facts.isAtLeast(x, 0) ? x.like(0) : x.shr(x.width - 1);
  return byConstant(x.xor(sign).asUnsigned(), divisor, x.width - 1)
    .asSigned()
    .xor(sign);
}

/** `x` is unsigned and at most 2^bits. */
function byConstant(x: Num, divisor: bigint, bits: number): Num {
  const log = ceilLog2(divisor);
  if (isPowerOfTwo(divisor)) return x.shr(log);
  const reciprocal = (shift: number): bigint => (1n << BigInt(x.width + shift)) / divisor + 1n;
  for (let shift = 0; shift < log; shift++) {
    const scale = 1n << BigInt(x.width + shift);
    const excess = reciprocal(shift) * divisor - scale;
    if (excess << BigInt(bits) < scale) return x.op("mulHigh", reciprocal(shift)).shr(shift);
  }
  return byLongReciprocal(x, x.like(reciprocal(log)), x.like(1), x.like(log - 1));
}

/** The reciprocal has one bit more than a word: `low` is the rest. Halving first keeps the sum in range. */
function byLongReciprocal(x: Num, low: Num, firstShift: Num, secondShift: Num): Num {
  const high = x.op("mulHigh", low);
  return x.sub(high).shr(firstShift).add(high).shr(secondShift);
}

/** `x` is a vector of u32 and `y` a scalar. */
function byUniform(x: Num, y: Num): Num {
  const divisor = y.op("max", 1);
  const log = y.like(32).sub(divisor.sub(1).op("clz").asUnsigned());
  const wide = divisor.to("u64").op("max", 1);
  const low = wide.like(1).shl(log.to("u64")).sub(wide).shl(32).native("quot", wide).to("u32").add(1);
  const firstShift = log.op("min", 1);
  return byLongReciprocal(x, low.splat(x.atom.lanes), firstShift, log.sub(firstShift));
}

/** Rounds toward zero. It gives anything where `y` is zero. */
function truncatedQuotient(x: Num, y: Num, facts: Facts): Num {
  const signed = isSigned(x.type);
  const bySizes = (quotientOf: (size: Num) => Num): Num => {
    const quotient = quotientOf(x.abs().asUnsigned()).as(x.type);
    return signed ? quotient.unless(x.xor(y).lt(0), quotient.neg()) : quotient;
  };
  if (y.known !== undefined) {
    const divisor = BigInt(y.abs().asUnsigned().known ?? 0);
    return bySizes((size) => byConstant(size, divisor, x.width - Number(signed)));
  }
  const uniform = x.width === 32 ? facts.uniform(y) : undefined;
  if (uniform) return bySizes((size) => byUniform(size, uniform.abs().asUnsigned()));
  if (!signed) return safeQuotient(x, y.op("max", 1));
  if (facts.isAtLeast(y, 1)) return safeQuotient(x, y);
  const awkward = y.add(1).asUnsigned().lt(2);
  return safeQuotient(x, y.unless(awkward, 1)).unless(awkward, x.neg());
}

/** Vector units divide only floats. Doubles hold enough of a 32-bit quotient to truncate it. */
function safeQuotient(x: Num, y: Num): Num {
  const inDoubles = x.atom.lanes > 1 && x.width === 32 && x.b.target.f64;
  return inDoubles ? x.to("f64").div(y.to("f64")).truncatedTo(x.type) : x.native("quot", y);
}
