// The layout of floats, and the small steps that the functions share.

import type { FloatName } from "../../../ir/scalars.js";
import type { Coefficients } from "./coefficients.js";
import type { Num, Term } from "./num.js";

export interface Format {
  readonly name: FloatName;
  /** The number of stored fraction bits. */
  readonly fraction: number;
  readonly bias: number;
  readonly smallestNormal: number;
  readonly signBit: bigint;
  readonly fractionMask: bigint;
  /** The bits of infinity. */
  readonly exponentMask: bigint;
}

function format(name: FloatName, width: number, fraction: number): Format {
  const bias = 2 ** (width - fraction - 2) - 1;
  const signBit = 1n << BigInt(width - 1);
  const unit = 1n << BigInt(fraction);
  const smallestNormal = 1 / Number(1n << BigInt(bias - 1));
  return {
    name,
    fraction,
    bias,
    smallestNormal,
    signBit,
    fractionMask: unit - 1n,
    exponentMask: signBit - unit,
  };
}

const F32 = format("f32", 32, 23);
const F64 = format("f64", 64, 52);

/** Of a float, or of its bits. */
export const formatOf = (x: Num): Format => (x.width === 64 ? F64 : F32);

export function polynomial(x: Num, coefficients: Coefficients): Num {
  const terms = coefficients[formatOf(x).name].map((coefficient) => x.like(coefficient));
  return terms.reduceRight((sum, term) => sum.mad(x, term));
}

/** x + x³ P(x²). */
export function oddPolynomial(x: Num, coefficients: Coefficients, square: Num = x.mul(x)): Num {
  return polynomial(square, coefficients).mul(square).mad(x, x);
}

/** The sign bit alone, in its place. */
export const signOf = (x: Num): Num => x.asUnsigned().and(formatOf(x).signBit);

/** The bits without the sign. They are ordered as the magnitudes are, with NaN last. */
export const magnitudeOf = (x: Num): Num => x.asUnsigned().and(formatOf(x).signBit - 1n);

/** True of -0 too. */
export const hasSign = (x: Num): Num => x.asSigned().lt(0);

export const flipSign = (x: Num, signBit: Num): Num => x.asUnsigned().xor(signBit).asFloat();

/** Keeps NaN. */
export function atMost(x: Num, bound: number): Num {
  return x.b.target.floatExtremes ? x.op("min", bound) : x.unless(x.gt(bound), bound);
}

/** Keeps NaN. */
export function atLeast(x: Num, bound: number): Num {
  return x.b.target.floatExtremes ? x.op("max", bound) : x.unless(x.lt(bound), bound);
}

/** A finite `x`, rounded here: WebGPU drivers may regroup arithmetic, but not across a comparison. */
export function settled(x: Num): Num {
  return x.b.target.strictFloats ? x : atLeast(x, -3e38);
}

/**
 * The integer nearest to `x * factor`, which must be well inside the range where floats have fractions.
 * The low bits of `bits` are that integer plus `offset`.
 */
export function nearest(x: Num, factor: number, offset: number = 0): { whole: Num; bits: Num } {
  const shifter = 1.5 * 2 ** formatOf(x).fraction + offset;
  if (!x.b.target.strictFloats) {
    const whole = x.mul(factor).op("round");
    return { whole, bits: whole.add(shifter).asUnsigned() };
  }
  const shifted = x.mad(factor, shifter);
  return { whole: shifted.sub(shifter), bits: shifted.asUnsigned() };
}

/** `x - count * unit`. All but the last of the unit's parts are so short that their products are exact. */
export function subtractMultiple(x: Num, count: Num, unit: readonly number[]): Num {
  return unit.reduce((rest, part) => settled(count.mad(-part, rest)), x);
}

/** The first `bits` significant bits of `x`. */
export function head(x: Num, bits: number): Num {
  const kept = -1n << BigInt(formatOf(x).fraction + 1 - bits);
  return x.asUnsigned().and(kept).asFloat();
}

/** A sum of two floats, the second much the smaller, that has more precision than one. */
export type Extended = readonly [high: Num, low: Num];

/** Exact, if `large` is zero or the larger in magnitude. */
export function exactSum(large: Num, small: Num): Extended {
  const sum = settled(large.add(small));
  return [sum, settled(settled(large.sub(sum)).add(small))];
}

/** A constant to more than the precision of `like`, from its nearest double and the error of that. */
export function extendedConstant(like: Num, value: number, error: number): Extended {
  const high = like.like(value);
  return [high, like.like(value - Number(high.known) + error)];
}

/** The product of the two heads is exact, so only the small cross terms round. */
export function extendedProduct([x, xLow]: Extended, [y, yLow]: readonly [Num, Term?]): Extended {
  const half = Math.floor((formatOf(x).fraction + 1) / 2);
  const [xHead, yHead] = [head(x, half), head(y, half)];
  const xRest = settled(x.sub(xHead)).add(xLow);
  const yRest = settled(y.sub(yHead));
  const cross = xRest.mad(y, xHead.mul(yRest));
  return [settled(xHead.mul(yHead)), settled(yLow === undefined ? cross : x.mad(yLow, cross))];
}
