// The exact remainder of floats, with the sign of the divisor.

import { flipSign, formatOf, hasSign, head, magnitudeOf, signOf } from "./float.js";
import type { Num } from "./num.js";

/** A finite size as `significand` × 2^`exponent`, in units of half the smallest float. */
function unpack(size: Num): { significand: Num; exponent: Num } {
  const { fraction } = formatOf(size);
  const bits = size.asUnsigned();
  const exponent = bits.shr(fraction).op("max", 1);
  return { significand: bits.sub(exponent.sub(1).shl(fraction)), exponent };
}

/** Long division of the significands, as many bits a round as their words have to spare. */
function longRemainder(x: Num, y: Num): Num {
  const { fraction } = formatOf(x);
  const [dividend, divisor] = [unpack(x), unpack(y)];
  const valid = x.op("isFinite").and(magnitudeOf(y).ne(0)).and(y.op("isNaN").not());
  const smaller = magnitudeOf(x).lt(magnitudeOf(y));
  const gap = dividend.exponent.sub(divisor.exponent).provided(valid.and(smaller.not()), 0);
  const [rest] = x.b.while(
    [dividend.significand.op("rem", divisor.significand).atom, gap.atom],
    ([, left]) => x.wrap(left).ne(0).any(),
    (state) => {
      const [partial, left] = state.map((atom) => x.wrap(atom));
      const step = left.op("min", x.width - fraction - 1);
      return [partial.shl(step).op("rem", divisor.significand).atom, left.sub(step).atom];
    },
  );
  const significand = x.wrap(rest).asSigned().to(x.type);
  const scaled = significand.mul(2 ** -fraction).mul(divisor.exponent.shl(fraction).asFloat());
  return scaled.unless(smaller, x).provided(valid, NaN);
}

/** Where the quotient is short, its products with both halves of the divisor are exact. */
function remainder(x: Num, y: Num): Num {
  if (x.b.target.schedule === "gpu") return longRemainder(x, y);
  const { fraction, smallestNormal } = formatOf(x);
  const half = Math.floor((fraction + 1) / 2);
  const quotient = x.div(y).op("trunc");
  const yHead = head(y, half);
  const rest = quotient.mad(yHead.sub(y), quotient.mad(yHead.neg(), x));
  // The division may have rounded across a whole number.
  const mended = rest.unless(rest.lt(0), rest.add(y)).unless(rest.ge(y), rest.sub(y));
  const ordinary = y.ge(smallestNormal).and(x.add(y).lt(1 / smallestNormal));
  return mended.rarely(
    quotient
      .lt(2 ** (half - 1))
      .and(ordinary)
      .not(),
    () => longRemainder(x, y),
  );
}

export function mod(x: Num, y: Num): Num {
  const rest = remainder(x.abs(), y.abs());
  const opposed = hasSign(x).ne(hasSign(y)).and(magnitudeOf(rest).ne(0));
  return flipSign(rest.unless(opposed, y.abs().sub(rest)), signOf(y));
}
