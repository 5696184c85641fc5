// 64-bit integer arithmetic on pairs of u32.

import type { Builder } from "../../../ir/builder.js";
import { constant, type Atom } from "../../../ir/nodes.js";

/** The low word, then the high word. */
export type Pair = readonly [Atom, Atom];

export const word = (value: number): Atom => constant("u32", value);
export const pairOf = (value: bigint): Pair => [constant("u32", value), constant("u32", value >> 32n)];
export const ZERO: Pair = pairOf(0n);

/** The high word of the product of two i32s or two u32s, from their 16-bit halves. */
export function mulHigh(b: Builder, x: Atom, y: Atom): Atom {
  const words = [x, y].map((operand) => b.bitcast("u32", operand));
  const [[x0, x1], [y0, y1]] = words.map((w) => [b.op("and", w, 0xffff), b.op("shr", w, 16)]);
  const first = b.op("add", b.op("mul", x1, y0), b.op("shr", b.op("mul", x0, y0), 16));
  const second = b.op("add", b.op("mul", x0, y1), b.op("and", first, 0xffff));
  const carries = b.op("add", b.op("shr", first, 16), b.op("shr", second, 16));
  const high = b.op("add", b.op("mul", x1, y1), carries);
  if (x.type === "u32") return high;
  // Read as unsigned, a negative operand is too large by 2^32.
  const excess = b.op("add", b.op("and", b.op("shr", x, 31), y), b.op("and", b.op("shr", y, 31), x));
  return b.op("sub", b.bitcast("i32", high), excess);
}

/** The operations of i64 if `signed`, else of u64. */
export class PairArithmetic {
  constructor(
    readonly b: Builder,
    readonly signed: boolean,
  ) {}

  get unsigned(): PairArithmetic {
    return new PairArithmetic(this.b, false);
  }

  select(test: Atom, yes: Pair, no: Pair): Pair {
    return [this.b.op("select", test, yes[0], no[0]), this.b.op("select", test, yes[1], no[1])];
  }

  bitwise(op: "and" | "or" | "xor" | "not", ...operands: Pair[]): Pair {
    const half = (k: number): Atom => this.b.op(op, ...operands.map((x) => x[k]));
    return [half(0), half(1)];
  }

  add(x: Pair, y: Pair): Pair {
    const { b } = this;
    const low = b.op("add", x[0], y[0]);
    return [low, b.op("add", b.op("add", x[1], y[1]), b.convert("u32", b.op("lt", low, x[0])))];
  }

  sub(x: Pair, y: Pair): Pair {
    const { b } = this;
    const borrow = b.convert("u32", b.op("lt", x[0], y[0]));
    return [b.op("sub", x[0], y[0]), b.op("sub", b.op("sub", x[1], y[1]), borrow)];
  }

  mul(x: Pair, y: Pair): Pair {
    const { b } = this;
    const cross = b.op("add", b.op("mul", x[0], y[1]), b.op("mul", x[1], y[0]));
    return [b.op("mul", x[0], y[0]), b.op("add", mulHigh(b, x[0], y[0]), cross)];
  }

  isNegative(x: Pair): Atom {
    return this.b.op("le", 0x80000000, x[1]);
  }

  negateIf(test: Atom, x: Pair): Pair {
    return this.select(test, this.sub(ZERO, x), x);
  }

  abs(x: Pair): Pair {
    return this.signed ? this.negateIf(this.isNegative(x), x) : x;
  }

  eq(x: Pair, y: Pair): Atom {
    return this.b.op("and", this.b.op("eq", x[0], y[0]), this.b.op("eq", x[1], y[1]));
  }

  compare(op: "lt" | "le", x: Pair, y: Pair): Atom {
    const { b } = this;
    const byHigh = b.op("lt", this.typed(x[1]), this.typed(y[1]));
    return b.op("select", b.op("eq", x[1], y[1]), b.op(op, x[0], y[0]), byHigh);
  }

  /** `count` is a u32, taken modulo 64. */
  shl(x: Pair, count: Atom): Pair {
    const { b } = this;
    // Two shifts, because one by 32 would count as one by 0.
    const crossing = b.op("shr", b.op("shr", x[0], 1), b.op("not", count));
    const low = b.op("shl", x[0], count);
    const high = b.op("or", b.op("shl", x[1], count), crossing);
    return this.select(this.passesWord(count), [word(0), low], [low, high]);
  }

  shr(x: Pair, count: Atom): Pair {
    const { b } = this;
    const crossing = b.op("shl", b.op("shl", x[1], 1), b.op("not", count));
    const low = b.op("or", b.op("shr", x[0], count), crossing);
    const high = b.bitcast("u32", b.op("shr", this.typed(x[1]), this.typed(count)));
    return this.select(this.passesWord(count), [high, this.extension(x[1])], [low, high]);
  }

  /** The word that goes above `x` to widen it. */
  extension(x: Atom): Atom {
    return this.signed ? this.b.bitcast("u32", this.b.op("shr", this.typed(x), 31)) : word(0);
  }

  popcount(x: Pair): Atom {
    return this.b.op("add", this.b.op("popcount", x[0]), this.b.op("popcount", x[1]));
  }

  countZeros(op: "clz" | "ctz", x: Pair): Atom {
    const { b } = this;
    const [near, far] = op === "ctz" ? x : [x[1], x[0]];
    return b.op("select", b.op("eq", near, 0), b.op("add", b.op(op, far), 32), b.op(op, near));
  }

  /** Rounds toward zero. */
  divide(op: "quot" | "rem", x: Pair, y: Pair): Pair {
    const { b } = this;
    const [dividend, divisor] = [this.abs(x), this.abs(y)];
    const [low, high] = b.if(
      b.op("eq", b.op("or", dividend[1], divisor[1]), 0),
      () => [b.op(op, dividend[0], divisor[0]), word(0)],
      () => this.unsigned.longDivision(dividend, divisor)[op],
    );
    if (!this.signed) return [low, high];
    const negative = op === "rem" ? this.isNegative(x) : b.op("ne", this.isNegative(x), this.isNegative(y));
    return this.negateIf(negative, [low, high]);
  }

  /** One round for each bit that the quotient can have. */
  private longDivision(x: Pair, y: Pair): { quot: Pair; rem: Pair } {
    const { b } = this;
    const lead = b.op("sub", this.countZeros("clz", y), this.countZeros("clz", x));
    const start = [...ZERO, ...x, ...this.shl(y, b.bitcast("u32", lead))];
    const end = b.loop(b.op("add", lead, 1), start, (_, state) => {
      const [quot, rem, step] = [0, 2, 4].map((k): Pair => [state[k], state[k + 1]]);
      const fits = this.compare("le", step, rem);
      const doubled = this.add(quot, quot);
      return [
        b.op("or", doubled[0], b.convert("u32", fits)),
        doubled[1],
        ...this.select(fits, this.sub(rem, step), rem),
        b.op("or", b.op("shr", step[0], 1), b.op("shl", step[1], 31)),
        b.op("shr", step[1], 1),
      ];
    });
    return { quot: [end[0], end[1]], rem: [end[2], end[3]] };
  }

  private typed(x: Atom): Atom {
    return this.b.bitcast(this.signed ? "i32" : "u32", x);
  }

  private passesWord(count: Atom): Atom {
    return this.b.op("ne", this.b.op("and", count, 32), 0);
  }
}
