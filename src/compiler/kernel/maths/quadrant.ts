// Writes an angle as a number of quarter turns and a remainder of at most π/4.

import type { Atom } from "../../../ir/nodes.js";
import { extendedConstant, extendedProduct, formatOf, nearest, subtractMultiple } from "./float.js";
import type { Num } from "./num.js";

export interface Reduced {
  /** Unsigned, and right in its two low bits. */
  readonly quadrant: Num;
  readonly rest: Num;
}

/** π/2 less the nearest double. */
export const HALF_PI_ERROR = 6.123233995736766e-17;

/** π/2 in parts of 11 or 30 bits, whose multiples are exact for angles up to `MODERATE`. */
const HALF_PI = {
  f32: [1.5703125, 4.837512969970703e-4, 7.549533620476723e-8, 2.5632829192545614e-12, HALF_PI_ERROR],
  f64: [1.5707963276654482, -8.705515692000731e-10, -3.503434396954818e-19, -1.1351118607522202e-28],
} as const;
const MODERATE = { f32: 12_000, f64: 12_000_000 } as const;

/** The fraction of 2/π, in hexadecimal. */
const TWO_OVER_PI =
  "a2f9836e4e441529fc2757d1f534ddc0db6295993c439041fe5163abdebbc561b7246e3a424dd2e006492eea09d1921c" +
  "fe1deb1cb129a73ee88235f52ebb4484e99c7026b45f7e413991d639835339f49c845f8bbdf9283b1ff897ffde05980f" +
  "ef2f118b5a0a6d1f6d367ecf27cb09b74f463f669e5fea2d7527bac7ebe5f17b3d0739f78a5292ea6bfb5fb11f8d5d08" +
  "56033046fc7b6bab";

/** Word 0 is the whole part, which is zero. */
function wordOfTwoOverPi(index: number, width: number): bigint {
  const digits = width / 4;
  return index === 0 ? 0n : BigInt(`0x${TWO_OVER_PI.slice((index - 1) * digits, index * digits)}`);
}

/** Three words of 2/π, from bit `start` on. `last` is the largest that `start` can be. */
function windowOfTwoOverPi(start: Num, last: number): Num[] {
  const { width } = start;
  const [first, shift] = [start.shr(Math.log2(width)).to("i32"), start.and(width - 1)];
  const words = [0, 1, 2, 3].map((offset) => {
    let word = start.like(wordOfTwoOverPi(offset, width));
    for (let k = 1; k * width <= last; k++)
      word = word.unless(first.eq(k), wordOfTwoOverPi(k + offset, width));
    return word;
  });
  return [0, 1, 2].map((k) => words[k].shl(shift).or(words[k + 1].shr(1).shr(shift.xor(width - 1))));
}

/**
 * Payne and Hanek's method: multiply the significand by just those bits of 2/π that give neither whole
 * turns nor less than can be seen. The top two bits of the product are then the quadrant.
 */
function reduceHuge(size: Num): Reduced {
  const { fraction, fractionMask, bias } = formatOf(size);
  const { width } = size;
  const bits = size.asUnsigned();
  const significand = bits.and(fractionMask).or(fractionMask + 1n);
  const lead = width - 2 - fraction;
  const [w0, w1, w2] = windowOfTwoOverPi(bits.shr(fraction).sub(bias - lead), bias + lead);

  const product = significand.mul(w1);
  const low = product.add(significand.op("mulHigh", w2));
  // `low` is read as signed below, so its top bit is carried too.
  const carries = low
    .lt(product)
    .to(bits.type)
    .add(low.shr(width - 1));
  const high = significand.mul(w0).add(significand.op("mulHigh", w1)).add(carries);
  const quadrant = high.add(1n << BigInt(width - 3)).shr(width - 2);

  const turn = high.sub(quadrant.shl(width - 2)).asSigned();
  const rounded = turn.to(size.type);
  const lost = turn.sub(rounded.truncatedTo(turn.type)).to(size.type);
  const fine = low
    .asSigned()
    .to(size.type)
    .mad(2 ** -width, lost);
  const unit = 2 ** (2 - width);
  const angle = extendedProduct(
    [rounded, fine],
    extendedConstant(size, (unit * Math.PI) / 2, unit * HALF_PI_ERROR),
  );
  return { quadrant, rest: angle[0].add(angle[1]).provided(size.op("isFinite"), NaN) };
}

/** `size` is not negative. */
export function reduceAngle(size: Num): Reduced {
  const { name } = formatOf(size);
  const { whole, bits } = nearest(size, 2 / Math.PI);
  const moderate = subtractMultiple(size, whole, HALF_PI[name]);
  const huge = size.gt(MODERATE[name]);
  const mended = (): Atom[] => {
    const { quadrant, rest } = reduceHuge(size);
    return [bits.unless(huge, quadrant).atom, moderate.unless(huge, rest).atom];
  };
  const [quadrant, rest] = size.b.if(huge.any(), mended, () => [bits.atom, moderate.atom]);
  return { quadrant: size.wrap(quadrant), rest: size.wrap(rest) };
}
