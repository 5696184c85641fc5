// The C for operations on values. Operands are names or literals. What no operator does is a function of
// src/embedded/c, named for the operation and the type.

import { type Atom, splitEvenly, type StmtOf } from "../../../ir/nodes.js";
import type { Op } from "../../../ir/ops.js";
import { BYTES, isFloat, isInteger, isSigned } from "../../../ir/scalars.js";
import { INFIX } from "../../infix.js";
import type { Shape } from "../dialect.js";
import { isPair, typeName } from "./types.js";

/** Signed overflow is undefined in C, so these run on unsigned values. */
const WRAPPING: ReadonlySet<Op> = new Set<Op>(["add", "sub", "mul", "neg", "shl"]);

const unsignedLike = ({ type, lanes }: Shape): Shape => ({ type: BYTES[type] === 8 ? "u64" : "u32", lanes });
const halves = (to: Shape, half: (part: "lo" | "hi") => string): string =>
  `(${typeName(to)}){${half("lo")}, ${half("hi")}}`;

function convert(x: string, from: Shape, to: Shape): string {
  if (to.lanes === 1) return `(${to.type})${x}`;
  const converted = (value: string, name: string): string => `__builtin_convertvector(${value}, ${name})`;
  const part = (which: "lo" | "hi"): string =>
    converted(
      isPair(from) ? `${x}.${which}` : `${which === "lo" ? "low" : "high"}_${from.type}(${x})`,
      `${to.type}h`,
    );
  if (isPair(to)) return halves(to, part);
  if (!isPair(from)) return converted(x, typeName(to));
  if (isInteger(from.type) && isInteger(to.type))
    return `(${typeName(to)})low_words((i64h)${x}.lo, (i64h)${x}.hi)`;
  return `join_${to.type}(${part("lo")}, ${part("hi")})`;
}

function bitcast(x: string, from: Shape, to: Shape): string {
  if (isPair(to)) return halves(to, (part) => `(${to.type}h)${x}.${part}`);
  const keepsBits = to.lanes > 1 || isFloat(from.type) === isFloat(to.type);
  return keepsBits ? `(${typeName(to)})${x}` : `bitcast_${to.type}_${from.type}(${x})`;
}

/** With C's own operator, if there is one. */
function withOperator(op: Op, args: readonly Atom[], operands: readonly string[]): string | undefined {
  const [shape] = args;
  const wraps = isSigned(shape.type) && WRAPPING.has(op);
  const [x, y] = operands.map((text, k) => (wraps ? `(${typeName(unsignedLike(args[k]))})${text}` : text));
  const back = (text: string): string => (wraps ? `(${typeName(shape)})(${text})` : text);
  if (op === "neg") return back(`-(${x})`);
  if (op === "not") return `${shape.type === "bool" && shape.lanes === 1 ? "!" : "~"}${x}`;
  const isShift = op === "shl" || op === "shr";
  const right = isShift && args[1].kind === "var" ? `(${y} & ${8 * BYTES[shape.type] - 1})` : y;
  return INFIX[op] && back(`${x} ${INFIX[op]} ${right}`);
}

export function operation({ op, args, out: [to] }: StmtOf<"prim">, operands: readonly string[]): string {
  const [[from], [x, y, z]] = [args, operands];
  if (op === "select")
    return from.lanes === 1 ? `${x} ? ${y} : ${z}` : `select_${typeName(to)}(${x}, ${y}, ${z})`;
  if (op === "convert") return convert(x, from, to);
  if (op === "bitcast") return bitcast(x, from, to);
  const type = typeName(from);
  // The count of a shift may be a scalar.
  const alike = operands.map((text, k) => (args[k].lanes < from.lanes ? `splat_${type}(${text})` : text));
  const call = `${op === "mad" ? "fma" : op}_${type}(${alike.join(", ")})`;
  return isPair(from) ? call : (withOperator(op, args, operands) ?? call);
}

/** One half of a shuffle of pairs. It picks from up to four halves, and a shuffle takes two. */
function shuffledHalf(sources: readonly string[], pick: readonly number[]): string {
  const { length } = pick;
  const shuffle = (a: string, b: string, order: readonly number[]): string =>
    `SHUFFLE(i64h, ${a}, ${b}, ${order.join(", ")})`;
  const from = ([a, b = a]: readonly number[]): string =>
    shuffle(
      sources[a],
      sources[b],
      pick.map((k) => (k % length) + (Math.floor(k / length) === a ? 0 : length)),
    );
  const used = [...new Set(pick.map((k) => Math.floor(k / length)))];
  if (used.length <= 2) return from(used);
  const first = used.slice(0, 2);
  const blend = pick.map((k, at) => at + (first.includes(Math.floor(k / length)) ? 0 : length));
  return shuffle(from(first), from(used.slice(2)), blend);
}

export function laneOperation(
  { op, pick, args, out: [to] }: StmtOf<"lanes">,
  operands: readonly string[],
): string {
  const [[from], [x, y], name] = [args, operands, typeName(to)];
  const elements = operands.map((element) => (to.type === "bool" ? `-(i32)${element}` : element));
  const inHalves = <T>(items: readonly T[], half: (some: T[]) => string): string =>
    `(${name}){${splitEvenly(items, 2).map(half).join(", ")}}`;
  switch (op) {
    case "splat":
      return `splat_${name}(${elements[0]})`;
    case "build":
      return isPair(to)
        ? inHalves(elements, (some) => `{${some.join(", ")}}`)
        : `(${name}){${elements.join(", ")}}`;
    case "extract":
      return `lane_${typeName(from)}(${x}, ${pick[0]})${to.type === "bool" ? " < 0" : ""}`;
    case "shuffle": {
      const sources = operands.flatMap((pair) => [`${pair}.lo`, `${pair}.hi`]);
      return isPair(to)
        ? inHalves(pick, (some) => shuffledHalf(sources, some))
        : `SHUFFLE(i32v, ${x}, ${y}, ${pick.join(", ")})`;
    }
    case "any":
      return `bits_of(${x}) != 0`;
    case "all":
      return `bits_of(${x}) == 0x${(2 ** from.lanes - 1).toString(16)}`;
    case "count":
      return `popcount_i32(bits_of(${x}))`;
  }
}
