// The OpenCL C for operations on values. Operands are names or literals.

import type { Atom, StmtOf } from "../../../ir/nodes.js";
import type { Op } from "../../../ir/ops.js";
import { isFloat, isSigned } from "../../../ir/scalars.js";
import { INFIX } from "../../infix.js";
import type { Shape } from "../dialect.js";
import type { Helpers } from "./helpers.js";
import { isWide, lane, typeName, unsignedLike } from "./types.js";

/** Signed overflow is undefined in C, so these run on unsigned values. */
const WRAPPING: ReadonlySet<Op> = new Set<Op>(["add", "sub", "mul", "neg", "shl"]);

export function convert(text: string, from: Shape, to: Shape): string {
  const name = typeName(to);
  if (typeName(from) === name) return text;
  return to.lanes === 1
    ? `(${name})${/^[\w.]+$/.test(text) ? text : `(${text})`}`
    : `convert_${name}(${text})`;
}

function reinterpret(text: string, from: Shape, to: Shape): string {
  const asCast = to.lanes === 1 && !isFloat(from.type) && !isFloat(to.type);
  return asCast || from.type === to.type ? convert(text, from, to) : `as_${typeName(to)}(${text})`;
}

const negated = (text: string): string => `-${text.startsWith("-") ? `(${text})` : text}`;

export function operation(stmt: StmtOf<"prim">, operands: readonly string[], helpers: Helpers): string {
  const { op, args, out } = stmt;
  const [[from], [to], [x, y]] = [args, out, operands];
  if (isSigned(from.type) && WRAPPING.has(op)) {
    const [p, q] = args.map((arg, k) => reinterpret(operands[k], arg, unsignedLike(arg)));
    return reinterpret(op === "neg" ? negated(p) : `${p} ${INFIX[op]} ${q}`, unsignedLike(to), to);
  }
  switch (op) {
    case "select":
      return select(args, operands, helpers);
    case "convert":
      return convert(x, from, to);
    case "bitcast":
      return reinterpret(x, from, to);
    case "neg":
      return negated(x);
    case "not":
      if (from.type !== "bool") return `~${x}`;
      // Oclgrind gets `~` of a comparison wrong. Other drivers make the same code of both.
      return to.lanes === 1 ? `!${x}` : `select((${typeName(to)})(-1), (${typeName(to)})(0), ${x})`;
    case "abs":
      return isFloat(from.type) ? `fabs(${x})` : absolute(x, from);
    case "popcount":
    case "clz":
    case "ctz":
      return countBits(op, x, from, helpers);
    case "mulHigh":
      return mulHigh(x, y, from);
    case "floor":
    case "ceil":
    case "trunc":
    case "round":
      return `${helpers.rounding(op === "round" ? "rint" : op, to)}(${x})`;
  }
  if (op === "rsqrt" && typeName(to) === "float16") return `${helpers.rsqrt16()}(${x})`;
  if (!INFIX[op]) return `${op === "mad" ? "fma" : op}(${operands.join(", ")})`;
  const text = `${x} ${INFIX[op]} ${y}`;
  return to.type === "bool" && to.lanes > 1 && isWide(from) ? `convert_int${to.lanes}(${text})` : text;
}

function select(args: readonly Atom[], operands: readonly string[], helpers: Helpers): string {
  const [test, yes, no] = args.map((arg, k) =>
    arg.kind === "const" && Object.is(arg.value, -0) ? `${helpers.minusZero(arg)}()` : operands[k],
  );
  const { lanes } = args[0];
  if (lanes === 1) return `${test} ? ${yes} : ${no}`;
  // A mask must be as wide as the values that it chooses between.
  return `select(${no}, ${yes}, ${isWide(args[1]) ? `convert_long${lanes}(${test})` : test})`;
}

function countBits(op: "popcount" | "clz" | "ctz", x: string, shape: Shape, helpers: Helpers): string {
  const unsigned = unsignedLike(shape);
  const bits = reinterpret(x, shape, unsigned);
  const count = op === "clz" ? op : shape.lanes === 1 ? "popcount" : helpers.popcount(unsigned);
  const counted = op === "ctz" ? `~${bits} & (${bits} - 1u)` : bits;
  return convert(`${count}(${counted})`, unsigned, { type: "i32", lanes: shape.lanes });
}

/** PoCL's `mul_hi` multiplies halves. Compilers see what a widened product is for. */
function mulHigh(x: string, y: string, shape: Shape): string {
  const wide: Shape = { type: isSigned(shape.type) ? "i64" : "u64", lanes: shape.lanes };
  return convert(`${convert(x, shape, wide)} * ${convert(y, shape, wide)} >> 32`, wide, shape);
}

/** Drivers' `abs` may negate a signed value, and so assume that it is not MIN. */
function absolute(x: string, shape: Shape): string {
  const unsigned = unsignedLike(shape);
  return `max(${x}, ${reinterpret(negated(reinterpret(x, shape, unsigned)), unsigned, shape)})`;
}

export function laneOperation(stmt: StmtOf<"lanes">, operands: readonly string[], helpers: Helpers): string {
  const [[to], [x]] = [stmt.out, operands];
  const { lanes } = stmt.args[0];
  const vector = (elements: readonly string[]): string => `(${typeName(to)})(${elements.join(", ")})`;
  const bits = (): string => `${helpers.bits(lanes)}(${x})`;
  switch (stmt.op) {
    case "splat":
    case "build":
      return vector(operands.map((element) => (to.type === "bool" ? `-(int)${element}` : element)));
    case "extract":
      return lane(x, stmt.pick[0]) + (to.type === "bool" ? " < 0" : "");
    case "shuffle":
      return vector(stmt.pick.map((k) => lane(operands[Math.floor(k / lanes)], k % lanes)));
    case "any":
      return `${bits()} != 0`;
    case "all":
      return `${bits()} == 0x${(2 ** lanes - 1).toString(16)}`;
    case "count":
      return `popcount(${bits()})`;
  }
}
