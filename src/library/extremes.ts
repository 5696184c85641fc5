// The index of the smallest or the largest element.

import { integerRange } from "../ir/evaluate.js";
import { isFloat, MAX_SIZE, toScalar } from "../ir/scalars.js";
import { select, type Arr, type F32, type I32, type Num } from "../lang/index.js";
import { elementType } from "../lang/unchecked.js";

const SIGN_BIT = -(2 ** 31);

function indexOfBest(numbers: Arr<Num>, better: "lt" | "gt"): I32 {
  // The code is the same for every type, so the type checker is shown one of them.
  const xs = numbers as Arr<F32>;
  const type = elementType(numbers);
  const [least, most] = isFloat(type)
    ? [-Infinity, Infinity]
    : integerRange(type).map((x) => toScalar(type, x));
  const [best, worst] = (better === "lt" ? [least, most] : [most, least]) as number[];

  // A NaN becomes the best value with a negative index, which wins ties. So the operator never meets one.
  const candidates = xs.map((value, index) => {
    if (!isFloat(type)) return { value, index };
    const missing = value.isNaN();
    return { value: select(missing, best, value), index: select(missing, index.or(SIGN_BIT), index) };
  });
  const winner = candidates.reduce(
    (a, b) => select(b.value[better](a.value).or(b.value.eq(a.value).and(b.index.lt(a.index))), b, a),
    { value: worst, index: MAX_SIZE },
    { commutative: true, associative: true },
  );
  return select(xs.length.eq(0), -1, winner.index.and(MAX_SIZE));
}

export const argmin = (xs: Arr<Num>): I32 => indexOfBest(xs, "lt");

export const argmax = (xs: Arr<Num>): I32 => indexOfBest(xs, "gt");
