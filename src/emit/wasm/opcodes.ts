// Instruction numbers, named as in the WebAssembly specification.

import { bug } from "../../errors.js";
import type { Op } from "../../ir/ops.js";
import type { ScalarName } from "../../ir/scalars.js";
import { unsigned, type Code } from "./binary.js";

export const simd = (opcode: number): Code => [0xfd, unsigned(opcode)];

const NO_RESULT = 0x40;

export const CONTROL = {
  block: [0x02, NO_RESULT],
  loop: [0x03, NO_RESULT],
  if: [0x04, NO_RESULT],
  ifWithResult: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  drop: 0x1a,
  select: 0x1b,
} as const;

export const LOCAL = { get: 0x20, set: 0x21, tee: 0x22 } as const;

export const I32 = {
  eqz: 0x45,
  eq: 0x46,
  ne: 0x47,
  ltS: 0x48,
  popcnt: 0x69,
  add: 0x6a,
  sub: 0x6b,
  and: 0x71,
  shl: 0x74,
  wrapI64: 0xa7,
} as const;

export const V128 = {
  load: simd(0),
  load16x4S: simd(3),
  load16x4U: simd(4),
  load32Splat: simd(9),
  load64Splat: simd(10),
  store: simd(11),
  const: simd(12),
  shuffle: simd(13),
  swizzle: simd(14),
  and: simd(78),
  andNot: simd(79),
  or: simd(80),
  xor: simd(81),
  bitselect: simd(82),
  load32Lane: simd(86),
  load64Lane: simd(87),
  store32Lane: simd(90),
  store64Lane: simd(91),
  load32Zero: simd(92),
  load64Zero: simd(93),
  popcnt8: simd(98),
  addPairs8U: simd(125),
  addPairs16U: simd(127),
  extendLow8S: simd(135),
  extendLow8U: simd(137),
  bitmask32: simd(164),
  extendLow16S: simd(167),
  extendLow16U: simd(169),
  extmulLow32S: simd(220),
  extmulHigh32S: simd(221),
  extmulLow32U: simd(222),
  extmulHigh32U: simd(223),
} as const;

/** Of relaxed SIMD, which not every engine has. */
export const RELAXED = { madd32: simd(0x105), madd64: simd(0x107), laneSelect32: simd(0x10b) } as const;

export const MEMORY_COPY: Code = [0xfc, 10, 0, 0];

/** One opcode for each of i32, u32, i64, u64, f32 and f64. */
type Row = readonly (number | undefined)[];
const COLUMN: Partial<Record<ScalarName, number>> = {
  bool: 1,
  i32: 0,
  u32: 1,
  i64: 2,
  u64: 3,
  f32: 4,
  f64: 5,
};
const _ = undefined;

/** The entry of a row for one type, where bool counts as u32. */
export function column<T>(row: readonly T[] | undefined, type: ScalarName): T | undefined {
  return row?.[COLUMN[type] ?? bug(`a value of type ${type} reached the wasm emitter`)];
}

/** As `column`, for a row with no gaps. */
export function forType<T>(row: readonly T[], type: ScalarName): T {
  return column(row, type) as T;
}

export const VALUE_TYPE = [0x7f, 0x7f, 0x7e, 0x7e, 0x7d, 0x7c];
export const VECTOR_TYPE = 0x7b;
export const CONST = [0x41, 0x41, 0x42, 0x42, 0x43, 0x44];
export const REINTERPRET_AS = [0xbc, 0xbc, 0xbd, 0xbd, 0xbe, 0xbf];
export const SPLAT = [17, 17, 18, 18, 19, 20].map(simd);
export const EXTRACT_LANE = [27, 27, 29, 29, 31, 33].map(simd);
export const REPLACE_LANE = [28, 28, 30, 30, 32, 34].map(simd);

export const SCALAR_OPS: Partial<Record<Op, Row>> = {
  add: [0x6a, 0x6a, 0x7c, 0x7c, 0x92, 0xa0],
  sub: [0x6b, 0x6b, 0x7d, 0x7d, 0x93, 0xa1],
  mul: [0x6c, 0x6c, 0x7e, 0x7e, 0x94, 0xa2],
  quot: [0x6d, 0x6e, 0x7f, 0x80],
  rem: [0x6f, 0x70, 0x81, 0x82],
  and: [0x71, 0x71, 0x83, 0x83],
  or: [0x72, 0x72, 0x84, 0x84],
  xor: [0x73, 0x73, 0x85, 0x85],
  shl: [0x74, 0x74, 0x86, 0x86],
  shr: [0x75, 0x76, 0x87, 0x88],
  clz: [0x67, 0x67, 0x79, 0x79],
  ctz: [0x68, 0x68, 0x7a, 0x7a],
  popcount: [0x69, 0x69, 0x7b, 0x7b],
  eq: [0x46, 0x46, 0x51, 0x51, 0x5b, 0x61],
  ne: [0x47, 0x47, 0x52, 0x52, 0x5c, 0x62],
  lt: [0x48, 0x49, 0x53, 0x54, 0x5d, 0x63],
  le: [0x4c, 0x4d, 0x57, 0x58, 0x5f, 0x65],
  abs: [_, _, _, _, 0x8b, 0x99],
  neg: [_, _, _, _, 0x8c, 0x9a],
  ceil: [_, _, _, _, 0x8d, 0x9b],
  floor: [_, _, _, _, 0x8e, 0x9c],
  trunc: [_, _, _, _, 0x8f, 0x9d],
  round: [_, _, _, _, 0x90, 0x9e],
  sqrt: [_, _, _, _, 0x91, 0x9f],
  div: [_, _, _, _, 0x95, 0xa3],
  min: [_, _, _, _, 0x96, 0xa4],
  max: [_, _, _, _, 0x97, 0xa5],
};

/** `pmin` and `pmax` give their first operand unless the second is strictly beyond it. */
export type VectorOp = Op | "pmin" | "pmax";

export const VECTOR_OPS: Partial<Record<VectorOp, Row>> = {
  add: [174, 174, 206, 206, 228, 240],
  sub: [177, 177, 209, 209, 229, 241],
  mul: [181, 181, 213, 213, 230, 242],
  neg: [161, 161, 193, 193, 225, 237],
  abs: [160, _, 192, _, 224, 236],
  min: [182, 183],
  max: [184, 185],
  not: [77, 77, 77, 77],
  and: [78, 78, 78, 78],
  or: [80, 80, 80, 80],
  xor: [81, 81, 81, 81],
  shl: [171, 171, 203, 203],
  shr: [172, 173, 204, 205],
  eq: [55, 55, 214, 214, 65, 71],
  ne: [56, 56, 215, 215, 66, 72],
  lt: [57, 58, 216, _, 67, 73],
  le: [61, 62, 218, _, 69, 75],
  ceil: [_, _, _, _, 103, 116],
  floor: [_, _, _, _, 104, 117],
  trunc: [_, _, _, _, 105, 122],
  round: [_, _, _, _, 106, 148],
  sqrt: [_, _, _, _, 227, 239],
  div: [_, _, _, _, 231, 243],
  pmin: [_, _, _, _, 234, 246],
  pmax: [_, _, _, _, 235, 247],
};

const saturating = (opcode: number): Code => [0xfc, opcode];
const SAME: Code = [];

/** A row for each source type, and in it a column for each result type. */
export const SCALAR_CONVERSIONS: readonly (readonly Code[])[] = [
  [SAME, SAME, 0xac, 0xac, 0xb2, 0xb7],
  [SAME, SAME, 0xad, 0xad, 0xb3, 0xb8],
  [0xa7, 0xa7, SAME, SAME, 0xb4, 0xb9],
  [0xa7, 0xa7, SAME, SAME, 0xb5, 0xba],
  [...[0, 1, 4, 5].map(saturating), SAME, 0xbb],
  [...[2, 3, 6, 7].map(saturating), 0xb6, SAME],
];

/** Laid out likewise. One that widens reads the two low lanes, and one that narrows fills them. */
export const VECTOR_CONVERSIONS: readonly Row[] = [
  [_, _, 199, 199, 250, 254],
  [_, _, 201, 201, 251, 255],
  [],
  [],
  [248, 249, _, _, _, 95],
  [252, 253, _, _, 94, _],
];

/** The load and the store for each type of buffer. */
export const ACCESS: Readonly<Record<ScalarName, { readonly load: number; readonly store: number }>> = {
  i8: { load: 0x2c, store: 0x3a },
  u8: { load: 0x2d, store: 0x3a },
  bool: { load: 0x2d, store: 0x3a },
  i16: { load: 0x2e, store: 0x3b },
  u16: { load: 0x2f, store: 0x3b },
  i32: { load: 0x28, store: 0x36 },
  u32: { load: 0x28, store: 0x36 },
  i64: { load: 0x29, store: 0x37 },
  u64: { load: 0x29, store: 0x37 },
  f32: { load: 0x2a, store: 0x38 },
  f64: { load: 0x2b, store: 0x39 },
};

export const ATOMIC = {
  load: [0xfe, 0x10],
  add: [0xfe, 0x1e],
  and: [0xfe, 0x2c],
  or: [0xfe, 0x33],
  xor: [0xfe, 0x3a],
  exchange: [0xfe, 0x41],
  compareExchange: [0xfe, 0x48],
} as const;
