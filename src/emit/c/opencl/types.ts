// Types and constants in OpenCL C. A vector of bools is a vector of ints, each 0 or -1.

import type { Const } from "../../../ir/nodes.js";
import { BYTES, type ScalarName } from "../../../ir/scalars.js";
import { decimal } from "../decimal.js";
import type { Shape } from "../dialect.js";

const NAMES: Readonly<Record<ScalarName, string>> = {
  i8: "char",
  i16: "short",
  i32: "int",
  i64: "long",
  u8: "uchar",
  u16: "ushort",
  u32: "uint",
  u64: "ulong",
  f32: "float",
  f64: "double",
  bool: "bool",
};

export function typeName({ type, lanes }: Shape): string {
  return lanes === 1 ? NAMES[type] : `${NAMES[type === "bool" ? "i32" : type]}${lanes}`;
}

/** The type of an element in memory. */
export const elementType = (type: ScalarName): ScalarName => (type === "bool" ? "u8" : type);
export const elementName = (type: ScalarName): string => NAMES[elementType(type)];

export const isWide = ({ type }: Shape): boolean => BYTES[type] === 8;
export const unsignedLike = (shape: Shape): Shape => ({ ...shape, type: isWide(shape) ? "u64" : "u32" });

export const lane = (vector: string, index: number): string => `${vector}.s${index.toString(16)}`;

export const eachLane = (lanes: number, text: (index: number) => string): string[] =>
  Array.from({ length: lanes }, (_, index) => text(index));

function scalarLiteral({ type, value }: Const): string {
  switch (type) {
    case "f32":
    case "f64": {
      if (Number.isFinite(value)) return decimal(Number(value), type);
      const name = Number.isNaN(value) ? "NAN" : Number(value) > 0 ? "INFINITY" : "-INFINITY";
      return type === "f32" ? name : `(double)${name}`;
    }
    case "i32":
      return value === -(2 ** 31) ? "INT_MIN" : `${value}`;
    case "i64":
      return value === -(2n ** 63n) ? "LONG_MIN" : `${value}L`;
    case "u32":
    case "u64": {
      const digits = BigInt(value) < 1n << 20n ? `${value}` : `0x${BigInt(value).toString(16)}`;
      return digits + (type === "u32" ? "u" : "UL");
    }
    default:
      return `${value}`;
  }
}

export function literal(constant: Const): string {
  if (constant.lanes === 1) return scalarLiteral(constant);
  const element = constant.type === "bool" ? -Number(constant.value) : scalarLiteral(constant);
  return `((${typeName(constant)})(${element}))`;
}
