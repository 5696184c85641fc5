// exp and its relatives. Each writes its argument as k ln 2 + r, takes a polynomial of r and scales by 2^k.

import { ERF, ERFC, EXP, SINH } from "./coefficients.js";
import {
  atLeast,
  atMost,
  exactSum,
  flipSign,
  formatOf,
  nearest,
  oddPolynomial,
  polynomial,
  settled,
  signOf,
  subtractMultiple,
  type Extended,
} from "./float.js";
import type { Num } from "./num.js";

/** ln 2 in two parts. The product of the first with any exponent is exact. */
export const LN2 = {
  f32: [0.693145751953125, 1.4286068203094173e-6],
  f64: [0.6931471805601177, -1.7239444525614835e-13],
} as const;

/** Past these, e^x is zero, and even half of it is infinite. */
const RANGE = { f32: [-105, 90], f64: [-746, 711] } as const;
/** Past this, e^-x is lost beside 1. */
const NEGLIGIBLE = 40;

function inRange(x: Num): Num {
  const [least, most] = RANGE[formatOf(x).name];
  return atLeast(atMost(x, most), least);
}

/** The low bits of `bits` are k plus twice the bias. Two steps reach denormal and infinite results. */
function scale(x: Num, bits: Num): Num {
  const { fraction } = formatOf(x);
  const first = bits.shr(1).shl(fraction);
  const second = bits.shl(fraction).sub(first);
  return settled(x.mul(first.asFloat())).mul(second.asFloat());
}

/** e^x 2^power, for x in range. */
function scaledExp(x: Num, power: number): Num {
  const { name, bias } = formatOf(x);
  const { whole, bits } = nearest(x, Math.LOG2E, 2 * bias + power);
  const r = subtractMultiple(x, whole, LN2[name]);
  return scale(polynomial(r, EXP).mad(r, 1).mad(r, 1), bits);
}

export const exp = (x: Num): Num => scaledExp(inRange(x), 0);

/** Rounds so late that a result which is a float comes out exactly. */
export function extendedExp([high, low]: Extended): Num {
  const { name, bias } = formatOf(high);
  const x = inRange(high);
  const { whole, bits } = nearest(x, Math.LOG2E, 2 * bias);
  const [ln2, ln2Low] = LN2[name];
  const correction = settled(whole.mad(-ln2Low, low.provided(x.eq(high), 0)));
  const [r, rLow] = exactSum(subtractMultiple(x, whole, [ln2]), correction);
  const [sum, sumLow] = exactSum(x.like(1), r);
  const rest = r.mul(r).mad(polynomial(r, EXP), rLow.mad(sum, sumLow));
  return scale(sum.add(settled(rest)), bits);
}

export function expm1(x: Num): Num {
  const { name, bias, fraction } = formatOf(x);
  const bounded = atLeast(atMost(x, RANGE[name][1] - 1), -NEGLIGIBLE);
  const { whole, bits } = nearest(bounded, Math.LOG2E, bias - 1);
  const r = subtractMultiple(bounded, whole, LN2[name]);
  const small = r.mul(r).mad(polynomial(r, EXP), r);
  // Working with halves keeps 2^k finite.
  const half = bits.shl(fraction).asFloat();
  const result = half.mad(small, settled(half.sub(0.5))).mul(2);
  return result.unless(x.abs().lt(2 ** -(fraction + 1)), x);
}

const halfExp = (size: Num): Num => scaledExp(atMost(size, RANGE[formatOf(size).name][1]), -1);

export function sinh(x: Num): Num {
  const size = x.abs();
  const half = halfExp(size);
  const large = half.sub(x.like(0.25).div(half));
  return flipSign(large.unless(size.lt(1), oddPolynomial(size, SINH)), signOf(x));
}

export function cosh(x: Num): Num {
  const half = halfExp(x.abs());
  return half.add(x.like(0.25).div(half));
}

export function tanh(x: Num): Num {
  const grown = expm1(atMost(x.abs().mul(2), NEGLIGIBLE));
  const ratio = grown.div(grown.add(2));
  return flipSign(ratio.unless(x.abs().ge(NEGLIGIBLE / 2), 1), signOf(x));
}

export function erf(x: Num): Num {
  const size = atMost(x.abs(), 6);
  const square = size.mul(size);
  const near = polynomial(square, ERF).mul(size);
  const tail = polynomial(x.like(1).div(size.add(2)).sub(0.25), ERFC);
  const far = x.like(1).sub(scaledExp(square.neg(), 0).mul(tail));
  return flipSign(far.unless(size.lt(1), near), signOf(x));
}
