// Scalar operations. An operand is code that pushes it, and may run more than once.

import { bug } from "../../errors.js";
import type { Op } from "../../ir/ops.js";
import { isFloat, isSigned, type ScalarName } from "../../ir/scalars.js";
import type { Code } from "./binary.js";
import { isWide, scalarConstant } from "./frame.js";
import {
  column,
  CONTROL,
  EXTRACT_LANE,
  forType,
  I32,
  REINTERPRET_AS,
  RELAXED,
  SCALAR_CONVERSIONS,
  SCALAR_OPS,
  SPLAT,
  VALUE_TYPE,
} from "./opcodes.js";

const conversion = (from: ScalarName, to: ScalarName): Code => forType(forType(SCALAR_CONVERSIONS, from), to);

/** Pushes the result of `op` on operands of `type`. */
export function scalarOp(op: Op, type: ScalarName, result: ScalarName, operands: readonly Code[]): Code {
  const opcode = column(SCALAR_OPS[op], type);
  if (opcode === undefined) return composite(op, type, result, operands);
  if (op === "quot" || op === "rem") return divide(op, type, opcode, operands);
  const countsBits = op === "popcount" || op === "clz" || op === "ctz";
  return [operands, opcode, countsBits ? conversion(type, result) : []];
}

/** The instructions trap on a zero divisor, and on MIN / -1. Engines drop these tests for a constant. */
function divide(op: "quot" | "rem", type: ScalarName, opcode: Code, [a, b]: readonly Code[]): Code {
  const apply = (inner: Op, ...operands: Code[]): Code => scalarOp(inner, type, type, operands);
  const [zero, one] = [scalarConstant(type, 0), scalarConstant(type, 1)];
  const mayOverflow = op === "quot" && isSigned(type);
  const unsignedType = isWide(type) ? "u64" : "u32";
  const traps = mayOverflow
    ? scalarOp("le", unsignedType, "bool", [apply("add", b, one), one])
    : apply("eq", b, zero);
  // For the divisors 0 and -1, the quotient is the product.
  const otherwise = mayOverflow ? apply("mul", a, b) : zero;
  return [
    traps,
    CONTROL.ifWithResult,
    forType(VALUE_TYPE, type),
    otherwise,
    CONTROL.else,
    a,
    b,
    opcode,
    CONTROL.end,
  ];
}

function composite(op: Op, type: ScalarName, result: ScalarName, [a, b, c]: readonly Code[]): Code {
  const apply = (inner: Op, ...operands: Code[]): Code => scalarOp(inner, type, type, operands);
  switch (op) {
    case "select":
      return [b, c, a, CONTROL.select];
    case "convert":
      if (result === "bool") return apply("ne", a, scalarConstant(type, 0));
      return [a, conversion(type, result)];
    case "bitcast":
      return isFloat(type) === isFloat(result) ? a : [a, forType(REINTERPRET_AS, result)];
    case "not":
      return type === "bool" ? [a, I32.eqz] : apply("xor", a, scalarConstant(type, -1));
    case "neg":
      return apply("sub", scalarConstant(type, 0), a);
    case "abs":
      return isSigned(type)
        ? apply("select", apply("lt", a, scalarConstant(type, 0)), apply("neg", a), a)
        : a;
    case "min":
      return apply("select", apply("lt", a, b), a, b);
    case "max":
      return apply("select", apply("lt", a, b), b, a);
    case "mad":
      return apply("add", apply("mul", a, b), c);
    case "mulHigh":
      if (!isWide(type)) return mulHigh(type, a, b);
  }
  return bug(`${op} on ${type} reached the wasm emitter`);
}

function mulHigh(type: ScalarName, a: Code, b: Code): Code {
  const widened = [a, b].map((operand) => [operand, conversion(type, "u64")]);
  const product = scalarOp("mul", "u64", "u64", widened);
  return [scalarOp("shr", "u64", "u64", [product, scalarConstant("u64", 32)]), I32.wrapI64];
}

/** Only vectors have the instruction, and a scalar must round as a lane does. */
export function relaxedMad(type: ScalarName, operands: readonly Code[]): Code {
  const vectors = operands.map((operand) => [operand, forType(SPLAT, type)]);
  return [vectors, isWide(type) ? RELAXED.madd64 : RELAXED.madd32, forType(EXTRACT_LANE, type), 0];
}
