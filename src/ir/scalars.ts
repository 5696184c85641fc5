// The eleven scalar types and how their values are held in JavaScript.

/** The names of the integer types. */
export type IntName = "i8" | "i16" | "i32" | "i64" | "u8" | "u16" | "u32" | "u64";
/** The names of the floating-point types. */
export type FloatName = "f32" | "f64";
/** The names of all scalar types. */
export type ScalarName = IntName | FloatName | "bool";

/** `boolean` for bool, `bigint` for the 64-bit integers, else a `number` that the type holds exactly. */
export type ScalarValue = number | bigint | boolean;

export const MAX_SIZE = 2 ** 31 - 1;

/** Bytes per element in memory. A bool is one byte, 0 or 1. */
export const BYTES: Readonly<Record<ScalarName, number>> = {
  i8: 1,
  i16: 2,
  i32: 4,
  i64: 8,
  u8: 1,
  u16: 2,
  u32: 4,
  u64: 8,
  f32: 4,
  f64: 8,
  bool: 1,
};

export const TYPED_ARRAYS = {
  i8: Int8Array,
  i16: Int16Array,
  i32: Int32Array,
  i64: BigInt64Array,
  u8: Uint8Array,
  u16: Uint16Array,
  u32: Uint32Array,
  u64: BigUint64Array,
  f32: Float32Array,
  f64: Float64Array,
  bool: Uint8Array,
} as const;

export type TypedArray =
  | Int8Array
  | Int16Array
  | Int32Array
  | BigInt64Array
  | Uint8Array
  | Uint16Array
  | Uint32Array
  | BigUint64Array
  | Float32Array
  | Float64Array;

export const isFloat = (type: ScalarName): type is FloatName => type[0] === "f";
export const isSigned = (type: ScalarName): boolean => type[0] === "i";
export const isInteger = (type: ScalarName): type is IntName => type[0] === "i" || type[0] === "u";
export const isBigInt = (type: ScalarName): boolean => type === "i64" || type === "u64";

/** Rounds or wraps `value` into `type`. */
export function toScalar(type: ScalarName, value: ScalarValue): ScalarValue {
  if (type === "bool") return Boolean(value);
  if (type === "f32") return Math.fround(Number(value));
  if (type === "f64") return Number(value);
  if (type === "i32" && typeof value === "number") return value | 0;
  const bits = BYTES[type] * 8;
  const wrapped = isSigned(type) ? BigInt.asIntN(bits, BigInt(value)) : BigInt.asUintN(bits, BigInt(value));
  return bits === 64 ? wrapped : Number(wrapped);
}
