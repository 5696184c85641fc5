// The circular functions and their inverses.

import { ASIN, ATAN, COS, SIN } from "./coefficients.js";
import { extendedConstant, flipSign, formatOf, hasSign, oddPolynomial, polynomial, signOf } from "./float.js";
import type { Num } from "./num.js";
import { HALF_PI_ERROR, reduceAngle } from "./quadrant.js";

/** The quadrant of |x|, and the sine and cosine of what is left. */
function reduced(x: Num): { quadrant: Num; odd: Num; sine: Num; cosine: Num } {
  const { quadrant, rest } = reduceAngle(x.abs());
  const square = rest.mul(rest);
  const [sine, cosine] = [oddPolynomial(rest, SIN), polynomial(square, COS).mad(square, 1)];
  return { quadrant, odd: quadrant.and(1).ne(0), sine, cosine };
}

const signOfHalfTurn = (quadrant: Num): Num => signOf(quadrant.shl(quadrant.width - 2));

export function sin(x: Num): Num {
  const { quadrant, odd, sine, cosine } = reduced(x);
  return flipSign(sine.unless(odd, cosine), signOfHalfTurn(quadrant).xor(signOf(x)));
}

export function cos(x: Num): Num {
  const { quadrant, odd, sine, cosine } = reduced(x);
  return flipSign(cosine.unless(odd, sine), signOfHalfTurn(quadrant.add(1)));
}

export function tan(x: Num): Num {
  const { quadrant, odd, sine, cosine } = reduced(x);
  const ratio = sine.unless(odd, cosine).div(cosine.unless(odd, sine));
  return flipSign(ratio, quadrant.shl(x.width - 1).xor(signOf(x)));
}

/** `quarters` quarter turns, less `angle`. */
function complement(angle: Num, quarters: number): Num {
  const [high, low] = extendedConstant(angle, (quarters * Math.PI) / 2, quarters * HALF_PI_ERROR);
  return high.sub(angle.sub(low));
}

/** `angle` is asin |x|, or where that is `steep`, acos |x| by the half-angle formula. */
function arc(x: Num): { steep: Num; angle: Num } {
  const size = x.abs();
  const steep = size.gt(0.5);
  const square = size.mul(size).unless(steep, size.mad(-0.5, 0.5));
  const angle = oddPolynomial(size.unless(steep, square.op("sqrt")), ASIN, square);
  return { steep, angle: angle.unless(steep, angle.add(angle)) };
}

export function asin(x: Num): Num {
  const { steep, angle } = arc(x);
  return flipSign(angle.unless(steep, complement(angle, 1)), signOf(x));
}

export function acos(x: Num): Num {
  const { steep, angle } = arc(x);
  return complement(flipSign(angle, signOf(x)), 1).unless(steep, angle.unless(x.lt(0), complement(angle, 2)));
}

/** The angle of a point whose coordinates are not negative, and neither both zero nor both infinite. */
function firstQuadrant(y: Num, x: Num): Num {
  const steep = y.gt(x);
  const [small, large] = [y.unless(steep, x), x.unless(steep, y)];
  const turned = small.gt(large.mul(Math.SQRT2 - 1));
  const tangent = small.unless(turned, small.sub(large)).div(large.unless(turned, small.add(large)));
  const near = oddPolynomial(tangent, ATAN);
  const angle = near.unless(turned, complement(near.neg(), 0.5));
  return angle.unless(steep, complement(angle, 1));
}

export const atan = (x: Num): Num => flipSign(firstQuadrant(x.abs(), x.like(1)), signOf(x));

export function atan2(y: Num, x: Num): Num {
  const { fraction, smallestNormal } = formatOf(x);
  const [height, width] = [y.abs(), x.abs()];
  const sum = height.add(width);
  // Scaling keeps the sum finite and the products normal.
  const grown = x.like(1).unless(sum.lt(smallestNormal * 2 ** fraction), 2 ** (2 * fraction));
  const scale = grown.unless(sum.gt(0.25 / smallestNormal), 1 / 16);
  const ordinary = firstQuadrant(height.mul(scale), width.mul(scale));
  const angle = ordinary.unless(height.eq(width), x.like(Math.PI / 4).unless(width.eq(0), 0));
  return flipSign(angle.unless(hasSign(x), complement(angle, 2)), signOf(y));
}
