// Counter-based random numbers: each is a pure function of a seed and an index, so they need no state and no
// order. The generator is Threefry-2x32 with 20 rounds (Salmon, Moraes, Dror and Shaw), which only adds,
// rotates and xors 32-bit words.

import { f32, i32, u32, type F32, type I32, type U32 } from "../lang/index.js";
import { TracedScalar } from "../lang/scalar.js";
import { misuse, operationOf } from "../lang/site.js";
import { describe } from "../lang/values.js";

/** Any 32 bits. */
type Word = U32 | I32 | number;

const ROUNDS = 20;
const ROTATIONS = [13, 15, 26, 6, 17, 29, 16, 24];
const KEY_PARITY = 0x1bd11bda;

function word(value: Word, name: string): U32 {
  if (typeof value === "number") return u32(value < 0 ? i32(value) : value);
  if (value instanceof TracedScalar && (value.type === "u32" || value.type === "i32")) return u32(value);
  return misuse(`The ${name} of a random number must be u32 or i32, but is ${describe(value)}.`);
}

/** Two words from the key (seed, 0) and the counter (index, stream). */
function threefry(seed: Word, index: Word, stream: Word): [U32, U32] {
  const key = word(seed, "seed");
  const keys = [key, u32(0), key.xor(KEY_PARITY)];
  let [x, y] = [word(index, "index").add(key), word(stream, "stream")];
  for (let round = 0; round < ROUNDS; round++) {
    const by = ROTATIONS[round % ROTATIONS.length];
    x = x.add(y);
    y = y
      .shl(by)
      .or(y.shr(32 - by))
      .xor(x);
    if (round % 4 === 3) {
      const injection = (round + 1) / 4;
      x = x.add(keys[injection % 3]);
      y = y.add(keys[(injection + 1) % 3].add(injection));
    }
  }
  return [x, y];
}

/** The top 24 bits as a fraction. Both steps are exact, so every backend agrees. */
const fraction = (bits: U32): F32 => f32(i32(bits.shr(8))).mul(2 ** -24);

/** 32 random bits, the same on every backend. Each `stream` of a seed is a sequence of its own. */
export const randomBits = operationOf(
  "randomBits",
  3,
  (seed: Word, index: Word, stream: Word = 0): U32 => threefry(seed, index, stream)[0],
);

/** A random number in [0, 1), the same on every backend. */
export const randomUniform = operationOf(
  "randomUniform",
  3,
  (seed: Word, index: Word, stream: Word = 0): F32 => fraction(threefry(seed, index, stream)[0]),
);

/** A random number with mean 0 and variance 1. Backends agree to the accuracy of `log` and `cos`. */
export const randomNormal = operationOf(
  "randomNormal",
  3,
  (seed: Word, index: Word, stream: Word = 0): F32 => {
    const [u, v] = threefry(seed, index, stream).map(fraction);
    // The `max` guards against a logarithm that errs above zero at 1.
    const radius = f32(1).sub(u).log().mul(-2).max(0).sqrt();
    return radius.mul(
      v
        .sub(0.5)
        .mul(2 * Math.PI)
        .cos(),
    );
  },
);
