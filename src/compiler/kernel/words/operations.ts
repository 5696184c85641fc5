// Each scalar operation in terms of 32-bit ones. A value is a list of parts: a `Pair`, or one atom.

import { bug } from "../../../errors.js";
import type { Builder } from "../../../ir/builder.js";
import type { Atom, StmtOf } from "../../../ir/nodes.js";
import type { Op } from "../../../ir/ops.js";
import { isBigInt, isSigned, type ScalarName } from "../../../ir/scalars.js";
import { floatToPair, floatToWord, pairToFloat, unsignedToFloat } from "./conversions.js";
import { mulHigh, PairArithmetic, ZERO, type Pair } from "./pair.js";

export type Parts = readonly Atom[];

const PAIR_RULES: Partial<Record<Op, (pairs: PairArithmetic, x: Pair, y: Pair) => Parts>> = {
  add: (pairs, x, y) => pairs.add(x, y),
  sub: (pairs, x, y) => pairs.sub(x, y),
  mul: (pairs, x, y) => pairs.mul(x, y),
  quot: (pairs, x, y) => pairs.divide("quot", x, y),
  rem: (pairs, x, y) => pairs.divide("rem", x, y),
  neg: (pairs, x) => pairs.sub(ZERO, x),
  abs: (pairs, x) => pairs.abs(x),
  min: (pairs, x, y) => pairs.select(pairs.compare("lt", x, y), x, y),
  max: (pairs, x, y) => pairs.select(pairs.compare("lt", x, y), y, x),
  and: (pairs, x, y) => pairs.bitwise("and", x, y),
  or: (pairs, x, y) => pairs.bitwise("or", x, y),
  xor: (pairs, x, y) => pairs.bitwise("xor", x, y),
  not: (pairs, x) => pairs.bitwise("not", x),
  shl: (pairs, x, y) => pairs.shl(x, y[0]),
  shr: (pairs, x, y) => pairs.shr(x, y[0]),
  popcount: (pairs, x) => [pairs.popcount(x)],
  clz: (pairs, x) => [pairs.countZeros("clz", x)],
  ctz: (pairs, x) => [pairs.countZeros("ctz", x)],
  eq: (pairs, x, y) => [pairs.eq(x, y)],
  ne: (pairs, x, y) => [pairs.b.op("not", pairs.eq(x, y))],
  lt: (pairs, x, y) => [pairs.compare("lt", x, y)],
  le: (pairs, x, y) => [pairs.compare("le", x, y)],
  bitcast: (_, x) => x,
};

/** Computes `stmt` from the parts of its arguments. */
export function operate(b: Builder, stmt: StmtOf<"prim">, args: readonly Parts[]): Parts {
  const { op } = stmt;
  const [from, to] = [stmt.args[0].type, stmt.out[0].type];
  if (op === "select") return args[1].map((yes, k) => b.op("select", args[0][0], yes, args[2][k]));
  if (op === "convert") return convert(b, from, to, args[0]);
  if (!isBigInt(from))
    return [op === "mulHigh" ? mulHigh(b, args[0][0], args[1][0]) : b.prim(op, to, args.flat())];
  const rule = PAIR_RULES[op] ?? bug(`${op} on ${from} was not legalised`);
  return rule(new PairArithmetic(b, isSigned(from)), args[0] as Pair, args[1] as Pair);
}

function convert(b: Builder, from: ScalarName, to: ScalarName, parts: Parts): Parts {
  const [x] = parts;
  const source = new PairArithmetic(b, isSigned(from));
  if (isBigInt(from)) {
    if (isBigInt(to)) return parts;
    if (to === "f32") return [pairToFloat(source, parts as Pair)];
    return [to === "bool" ? b.op("ne", b.op("or", ...parts), 0) : b.bitcast(to, x)];
  }
  if (isBigInt(to)) {
    if (from === "f32") return floatToPair(new PairArithmetic(b, isSigned(to)), x);
    return [b.convert("u32", x), source.extension(x)];
  }
  if (from === "f32" && (to === "i32" || to === "u32")) return [floatToWord(b, to, x)];
  return [from === "u32" && to === "f32" ? unsignedToFloat(b, x) : b.convert(to, x)];
}
