// Exact conversions between f32 and integers. They look at bits, because a WGSL driver may assume that
// there is no NaN or infinity, saturates at the last float in range, and may round either way.

import type { Builder } from "../../../ir/builder.js";
import { constant, type Atom } from "../../../ir/nodes.js";
import { pairOf, word, ZERO, type Pair, type PairArithmetic } from "./pair.js";

const BIAS = 127;
const FRACTION_BITS = 23;
const SIGN = 0x80000000;
const INFINITY = 0x7f800000;

interface FloatParts {
  /** The bits without the sign. */
  readonly magnitude: Atom;
  readonly negative: Atom;
  readonly isNaN: Atom;
  /** Whether the magnitude is 2^power or more. */
  reaches(power: number): Atom;
}

function partsOf(b: Builder, x: Atom): FloatParts {
  const bits = b.bitcast("u32", x);
  const magnitude = b.op("and", bits, SIGN - 1);
  return {
    magnitude,
    negative: b.op("le", SIGN, bits),
    isNaN: b.op("lt", INFINITY, magnitude),
    reaches: (power) => b.op("le", (BIAS + power) << FRACTION_BITS, magnitude),
  };
}

/** Truncates and saturates. NaN gives 0. */
export function floatToWord(b: Builder, type: "i32" | "u32", x: Atom): Atom {
  const { negative, isNaN, reaches } = partsOf(b, x);
  const truncated = b.convert(type, x);
  if (type === "u32") {
    return b.op(
      "select",
      b.op("or", isNaN, negative),
      0,
      b.op("select", reaches(32), 2 ** 32 - 1, truncated),
    );
  }
  const limit = b.op("select", negative, constant(type, -SIGN), SIGN - 1);
  return b.op("select", isNaN, 0, b.op("select", reaches(31), limit, truncated));
}

/** Truncates and saturates. NaN gives 0. */
export function floatToPair(pairs: PairArithmetic, x: Atom): Pair {
  const { b } = pairs;
  const { magnitude, negative, isNaN, reaches } = partsOf(b, x);
  const significand = b.op("or", b.op("shl", magnitude, 31 - FRACTION_BITS), SIGN);
  const excess = b.op("sub", BIAS + 63, b.op("shr", magnitude, FRACTION_BITS));
  const whole = pairs.select(reaches(0), pairs.unsigned.shr([word(0), significand], excess), ZERO);
  if (!pairs.signed) {
    return pairs.select(b.op("or", isNaN, negative), ZERO, pairs.select(reaches(64), pairOf(-1n), whole));
  }
  const limit = pairs.select(negative, pairOf(-(2n ** 63n)), pairOf(2n ** 63n - 1n));
  return pairs.select(isNaN, ZERO, pairs.select(reaches(63), limit, pairs.negateIf(negative, whole)));
}

/** Both halves convert exactly, so only the sum rounds. Some drivers round a large u32 twice. */
export function unsignedToFloat(b: Builder, x: Atom): Atom {
  const [high, low] = [b.op("shr", x, 16), b.op("and", x, 0xffff)].map((half) => b.convert("f32", half));
  return b.op("mad", high, 2 ** 16, low);
}

/** Rounds to nearest, ties to even. */
export function pairToFloat(pairs: PairArithmetic, x: Pair): Atom {
  const { b } = pairs;
  const magnitude = pairs.abs(x);
  const zeros = b.bitcast("u32", pairs.countZeros("clz", magnitude));
  const [low, high] = pairs.shl(magnitude, zeros);
  const significand = b.op("shr", high, 8);
  const dropped = b.op("or", b.op("and", high, 0xff), b.op("min", low, 1));
  const roundsUp = b.op("lt", 0x80, b.op("add", dropped, b.op("and", significand, 1)));
  // The significand's leading bit adds one to the exponent, as does a carry out of the rounding.
  const exponent = b.op("shl", b.op("sub", BIAS + 62, zeros), FRACTION_BITS);
  const rounded = b.op("add", b.op("add", exponent, significand), b.convert("u32", roundsUp));
  const bits = b.op("select", b.op("eq", high, 0), 0, rounded);
  return b.bitcast("f32", pairs.signed ? b.op("or", bits, b.op("and", x[1], SIGN)) : bits);
}
