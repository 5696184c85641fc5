// pow on floats, with the special cases of `Math.pow`.

import { extendedExp } from "./exponential.js";
import { atLeast, atMost, exactSum, extendedProduct, flipSign, formatOf, signOf } from "./float.js";
import { extendedLog } from "./logarithm.js";
import type { Num } from "./num.js";

/** By repeated squaring. */
export function wholePower(x: Num, exponent: bigint): Num {
  if (exponent <= 1n) return exponent === 1n ? x : x.like(1);
  const even = wholePower(x.mul(x), exponent >> 1n);
  return exponent & 1n ? even.mul(x) : even;
}

/** A small constant exponent, whole or half, needs only multiplications and a square root. */
export function smallPower(x: Num, y: Num): Num | undefined {
  const exponent = Number(y.known);
  if (!Number.isInteger(2 * exponent) || exponent < -4 || exponent > 8) return undefined;
  const directed = (base: Num): Num => (exponent < 0 ? x.like(1).div(base) : base);
  const whole = wholePower(directed(x), BigInt(Math.trunc(Math.abs(exponent))));
  if (Number.isInteger(exponent)) return whole;
  const root = x.op("sqrt").unless(x.eq(-Infinity), Infinity);
  return whole.mul(directed(root)).abs();
}

/** C gives 1 for these, and JavaScript NaN. */
export function withUndefinedPowers(x: Num, y: Num, power: Num): Num {
  return power.unless(x.abs().eq(1).and(y.op("isFinite").not()), NaN);
}

export function pow(x: Num, y: Num): Num {
  const size = x.abs();
  // Any larger exponent gives 0, 1 or infinity as this one does.
  const huge = 2 ** (formatOf(x).fraction + 12);
  const product = extendedProduct(extendedLog(size), [atLeast(atMost(y, huge), -huge)]);
  const extreme = x.like(0).unless(size.eq(0).eq(y.lt(0)), Infinity);
  const magnitude = extendedExp(exactSum(...product)).unless(size.eq(0).or(size.eq(Infinity)), extreme);

  const isWhole = (value: Num): Num => value.op("trunc").eq(value);
  const whole = isWhole(y);
  const odd = whole.and(isWhole(y.mul(0.5)).not());
  const signed = flipSign(magnitude, signOf(x).provided(odd, 0));
  const imaginary = x.lt(0).and(x.gt(-Infinity)).and(whole.not());
  const invalid = imaginary.or(x.op("isNaN")).or(y.op("isNaN"));
  return withUndefinedPowers(x, y, signed.unless(invalid, NaN)).unless(y.eq(0), 1);
}
