// Logarithms. Each writes its argument as 2^e (1 + f), with 1 + f between √½ and √2. Then
// log(1 + f) = 2 atanh(s), where s = f / (2 + f).

import { LOG, LOG_TAIL } from "./coefficients.js";
import { LN2 } from "./exponential.js";
import {
  exactSum,
  extendedConstant,
  extendedProduct,
  formatOf,
  head,
  polynomial,
  settled,
  type Extended,
} from "./float.js";
import type { Num } from "./num.js";

/** For a positive, finite `x`. */
function decompose(x: Num): { e: Num; f: Num } {
  const { fraction, fractionMask, smallestNormal, bias } = formatOf(x);
  const tiny = x.lt(smallestNormal);
  const normal = x.unless(tiny, x.mul(2 ** fraction));
  const [root, one] = [x.like(Math.SQRT1_2).asUnsigned(), x.like(1).asUnsigned()];
  const moved = normal.asUnsigned().add(one.sub(root));
  const biased = moved.shr(fraction).to("i32").to(x.type);
  return {
    e: settled(biased.sub(x.like(bias).unless(tiny, bias + fraction))),
    f: settled(moved.and(fractionMask).add(root).asFloat().sub(1)),
  };
}

/** log(1 + f) - f + `extra`. */
function shortfall(f: Num, extra?: Num): Num {
  const s = f.div(f.add(2));
  const square = s.mul(s);
  const factor = polynomial(square, LOG).mad(square, f.neg());
  return extra ? s.mad(factor, extra) : s.mul(factor);
}

function withSpecialCases(x: Num, ordinary: Num): Num {
  const outside = x.like(NaN).unless(x.eq(0), -Infinity);
  return ordinary.provided(x.lt(Infinity), x).provided(x.gt(0), outside);
}

export function log(x: Num): Num {
  const { e, f } = decompose(x);
  return withSpecialCases(x, e.mad(Math.LN2, shortfall(f, f)));
}

export function log2(x: Num): Num {
  const { e, f } = decompose(x);
  return withSpecialCases(x, shortfall(f, f).mad(Math.LOG2E, e));
}

/** Extended precision makes the logarithm of a power of ten whole. */
export function log10(x: Num): Num {
  const [high, low] = extendedProduct(
    extendedLog(x),
    extendedConstant(x, Math.LOG10E, 1.098319650216765e-17),
  );
  return withSpecialCases(x, high.add(low));
}

export function log1p(x: Num): Num {
  const [ln2, ln2Low] = LN2[formatOf(x).name];
  const sum = settled(x.add(1));
  const lost = x.sub(settled(sum.sub(1))).div(sum);
  const { e, f } = decompose(sum);
  const result = e.mad(ln2, f.add(settled(shortfall(f, e.mad(ln2Low, lost)))));
  return withSpecialCases(sum, result).unless(sum.eq(1), x);
}

/** For a positive, finite `x`. It sums 3 atanh(s) = 3s + s³ + …, whose large terms are exact for a short s. */
export function extendedLog(x: Num): Extended {
  const { name, fraction } = formatOf(x);
  const { e, f } = decompose(x);
  const reciprocal = x.like(1).div(f.add(2));
  const short = Math.floor((fraction + 1) / 3);
  const [sHead, fHead] = [head(f.mul(reciprocal), short), head(f, 2 * short)];
  const residue = settled(sHead.neg().mad(fHead, settled(sHead.mad(-2, f))));
  const sRest = settled(sHead.neg().mad(settled(f.sub(fHead)), residue)).mul(reciprocal);

  const s = sHead.add(sRest);
  const [square, headSquare] = [s.mul(s), sHead.mul(sHead)];
  const [sum, sumLow] = exactSum(settled(sHead.mul(3)), settled(headSquare.mul(sHead)));
  const tail = polynomial(square, LOG_TAIL).mul(square).mad(square.mul(s), sumLow);
  const rest = sRest.mad(s.mad(sHead, square.add(headSquare)).add(3), tail);
  const [high, low] = extendedProduct([sum, rest], extendedConstant(x, 2 / 3, 3.700743415417188e-17));

  const [ln2, ln2Low] = LN2[name];
  const [total, totalLow] = exactSum(settled(e.mul(ln2)), high);
  return exactSum(total, settled(e.mad(ln2Low, totalLow).add(low)));
}
