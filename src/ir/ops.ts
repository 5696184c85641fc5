// The table of scalar operations. Every one is total and pure, so it may run speculatively: integer
// division by zero and a negative integer exponent give 0, and the tracer puts a `check` before them.

import { isFloat, type ScalarName } from "./scalars.js";

export const FLOAT_FUNCTIONS = [
  "sqrt",
  "rsqrt",
  "exp",
  "expm1",
  "log",
  "log2",
  "log10",
  "log1p",
  "erf",
  "sin",
  "cos",
  "tan",
  "asin",
  "acos",
  "atan",
  "sinh",
  "cosh",
  "tanh",
  "floor",
  "ceil",
  "trunc",
  "round",
] as const;
export type FloatFunction = (typeof FLOAT_FUNCTIONS)[number];

/**
 * Operands share one type, shift counts included. `and`, `or`, `xor`, `not`, `eq` and `ne` take bools too.
 * `select` is (test, yes, no). `fma` is a * b + c on floats, rounded once; `mad` rounds once or twice, as the
 * device likes. `convert` and
 * `bitcast` take their target from the result's type.
 */
export type Op =
  | FloatFunction
  | ("add" | "sub" | "mul" | "div" | "mod" | "pow" | "min" | "max" | "neg" | "abs" | "sign")
  | ("quot" | "rem" | "mulHigh" | "and" | "or" | "xor" | "not" | "shl" | "shr" | "popcount" | "clz" | "ctz")
  | (
      | "eq"
      | "ne"
      | "lt"
      | "le"
      | "isNaN"
      | "isFinite"
      | "atan2"
      | "fma"
      | "mad"
      | "select"
      | "convert"
      | "bitcast"
    );

const TESTS: ReadonlySet<Op> = new Set<Op>(["eq", "ne", "lt", "le", "isNaN", "isFinite"]);
const BIT_COUNTS: ReadonlySet<Op> = new Set<Op>(["popcount", "clz", "ctz"]);

export const COMMUTATIVE: ReadonlySet<Op> = new Set<Op>([
  "add",
  "mul",
  "min",
  "max",
  "and",
  "or",
  "xor",
  "eq",
  "ne",
  "mulHigh",
]);

/** The result type of any operation but `convert` and `bitcast`. */
export function resultType(op: Op, operand: ScalarName): ScalarName {
  return TESTS.has(op) ? "bool" : BIT_COUNTS.has(op) ? "i32" : operand;
}

const EXACT_FUNCTIONS: ReadonlySet<Op> = new Set<Op>(["sqrt", "floor", "ceil", "trunc", "round"]);

/** Whether a device's result may differ from the host's. Only the device may then compute it, so that all agree. */
export function isApproximate(op: Op, type: ScalarName): boolean {
  if (op === "pow" || op === "atan2" || op === "mad") return isFloat(type);
  return FLOAT_FUNCTIONS.includes(op as FloatFunction) && !EXACT_FUNCTIONS.has(op);
}
