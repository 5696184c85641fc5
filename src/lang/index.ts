// The public names of the language. `entry` is in ../library, which completes the methods of `Arr`.

export type { FloatName, IntName, ScalarName } from "../ir/scalars.js";
export { arrayOf, constant } from "./constants.js";
export { assert, cond, loop, loopWhile, select } from "./flow.js";
export { add, iota, max, min, mul, replicate, tabulate, unzip, zip } from "./functions.js";
export type { DeviceArray, Host, Input, Resident, Tensor } from "./host.js";
export type { Dimension, Entry, ScalarType, Spec, Traced, Type } from "./signatures.js";
export { array, bool, f32, f64, i16, i32, i64, i8, ragged, u16, u32, u64, u8 } from "./spec.js";
export type {
  Arr,
  Bool,
  F32,
  F64,
  Float,
  I16,
  I32,
  I64,
  I8,
  Int,
  Like,
  Num,
  Ragged,
  Scalar,
  U16,
  U32,
  U64,
  U8,
  Value,
} from "./types.js";
