// The exact meaning of every scalar operation. Constant folding, the plan's executor and the reference
// interpreter all take it from here.

import { bug } from "../errors.js";
import { fma32, fma64 } from "./fma.js";
import type { Op } from "./ops.js";
import {
  BYTES,
  isBigInt,
  isFloat,
  isSigned,
  toScalar,
  TYPED_ARRAYS,
  type IntName,
  type ScalarName,
  type ScalarValue,
} from "./scalars.js";

export type ScalarFunction = (...args: ScalarValue[]) => ScalarValue;
type Table<T> = Partial<Record<Op, (a: T, b: T, c: T) => ScalarValue>>;

/** The function that `op` computes on operands of type `operand`. Every one is total. */
export function scalarFunction(op: Op, operand: ScalarName, result: ScalarName): ScalarFunction {
  if (op === "select") return (test, yes, no) => (test ? yes : no);
  if (op === "convert") return conversion(operand, result);
  if (op === "bitcast") return bitcast(operand, result);
  return ((COMPARISONS[op] ?? tableOf(operand)[op]) as ScalarFunction) ?? bug(`no ${op} on ${operand}`);
}

/** The smallest and the largest value of an integer type. */
export function integerRange(type: IntName): readonly [bigint, bigint] {
  const count = 1n << BigInt(BYTES[type] * 8);
  return isSigned(type) ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n];
}

const COMPARISONS: Table<ScalarValue> = {
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
};

const LOGIC: Table<boolean> = {
  and: (a, b) => a && b,
  or: (a, b) => a || b,
  xor: (a, b) => a !== b,
  not: (a) => !a,
};

const tables = new Map<ScalarName, Table<never>>();

function tableOf(type: ScalarName): Table<never> {
  if (type === "bool") return LOGIC;
  let table = tables.get(type);
  if (!table) {
    if (isFloat(type)) table = floatTable(type === "f32" ? Math.fround : (x) => x);
    else table = isBigInt(type) ? wideTable(isSigned(type)) : narrowTable(BYTES[type] * 8, isSigned(type));
    tables.set(type, table);
  }
  return table;
}

function floatTable(fit: (x: number) => number): Table<number> {
  const rounded = (f: (x: number) => number) => (x: number) => fit(f(x));
  return {
    add: (a, b) => fit(a + b),
    sub: (a, b) => fit(a - b),
    mul: (a, b) => fit(a * b),
    div: (a, b) => fit(a / b),
    fma: fit === Math.fround ? fma32 : fma64,
    mad: (a, b, c) => fit(a * b + c),
    mod: (a, b) => fit(floatMod(a, b)),
    pow: (a, b) => fit(floatPower(a, b)),
    atan2: (a, b) => fit(Math.atan2(a, b)),
    min: (a, b) => Math.min(a, b),
    max: (a, b) => Math.max(a, b),
    neg: (a) => -a,
    abs: Math.abs,
    sign: Math.sign,
    isNaN: Number.isNaN,
    isFinite: Number.isFinite,
    floor: Math.floor,
    ceil: Math.ceil,
    trunc: Math.trunc,
    round: roundToEven,
    sqrt: rounded(Math.sqrt),
    rsqrt: rounded((x) => 1 / Math.sqrt(x)),
    exp: rounded(Math.exp),
    expm1: rounded(Math.expm1),
    log: rounded(Math.log),
    log2: rounded(Math.log2),
    log10: rounded(Math.log10),
    log1p: rounded(Math.log1p),
    erf: rounded(erf),
    sin: rounded(Math.sin),
    cos: rounded(Math.cos),
    tan: rounded(Math.tan),
    asin: rounded(Math.asin),
    acos: rounded(Math.acos),
    atan: rounded(Math.atan),
    sinh: rounded(Math.sinh),
    cosh: rounded(Math.cosh),
    tanh: rounded(Math.tanh),
  };
}

function floatMod(a: number, b: number): number {
  const rest = a % b;
  if (rest === 0) return b < 0 ? -0 : 0;
  return rest < 0 !== b < 0 ? rest + b : rest;
}

function roundToEven(x: number): number {
  const up = Math.round(x);
  return up - x === 0.5 && up % 2 !== 0 ? up - 1 : up;
}

/** Maclaurin's series below 1, and Laplace's continued fraction for the complement above. */
function erf(x: number): number {
  const [size, square] = [Math.abs(x), x * x];
  if (!(size < 6)) return Math.sign(x);
  if (size < 1) {
    let series = 0;
    for (let n = 20; n >= 0; n--) series = 1 / (2 * n + 1) - (square / (n + 1)) * series;
    return (2 / Math.sqrt(Math.PI)) * x * series;
  }
  let fraction = size;
  for (let n = Math.ceil(220 / square) + 8; n > 0; n--) fraction = size + n / 2 / fraction;
  return Math.sign(x) * (1 - Math.exp(-square) / Math.sqrt(Math.PI) / fraction);
}

/** Integers of up to 32 bits. Their quotients are exact in doubles. */
function narrowTable(bits: number, signed: boolean): Table<number> {
  const spare = 32 - bits;
  const unsigned = (x: number): number => (x << spare) >>> spare;
  const fit = signed ? (x: number): number => (x << spare) >> spare : unsigned;
  const mul = (a: number, b: number): number => fit(Math.imul(a, b));
  return {
    add: (a, b) => fit(a + b),
    sub: (a, b) => fit(a - b),
    mul,
    div: (a, b) => fit(Math.floor(a / b)),
    mod: (a, b) => fit(floatMod(a, b)),
    quot: (a, b) => fit(a / b),
    rem: (a, b) => fit(a % b),
    pow: (a, b) => (b < 0 ? 0 : power(a, BigInt(b), 1, mul)),
    mulHigh: (a, b) => Number((BigInt(a) * BigInt(b)) >> BigInt(bits)),
    min: (a, b) => (a < b ? a : b),
    max: (a, b) => (a > b ? a : b),
    neg: (a) => fit(-a),
    abs: (a) => fit(Math.abs(a)),
    sign: Math.sign,
    and: (a, b) => fit(a & b),
    or: (a, b) => fit(a | b),
    xor: (a, b) => fit(a ^ b),
    not: (a) => fit(~a),
    shl: (a, b) => fit(a << (b & (bits - 1))),
    shr: signed ? (a, b) => a >> (b & (bits - 1)) : (a, b) => a >>> (b & (bits - 1)),
    popcount: (a) => popcount32(unsigned(a)),
    clz: (a) => Math.clz32(unsigned(a)) - spare,
    ctz: (a) => Math.min(ctz32(a), bits),
  };
}

function wideTable(signed: boolean): Table<bigint> {
  const fit = (x: bigint): bigint => (signed ? BigInt.asIntN(64, x) : BigInt.asUintN(64, x));
  const mul = (a: bigint, b: bigint): bigint => fit(a * b);
  const mod = (a: bigint, b: bigint): bigint => (b === 0n ? 0n : ((a % b) + b) % b);
  const low = (x: bigint): number => Number(BigInt.asUintN(32, x));
  const high = (x: bigint): number => low(x >> 32n);
  return {
    add: (a, b) => fit(a + b),
    sub: (a, b) => fit(a - b),
    mul,
    div: (a, b) => (b === 0n ? 0n : fit((a - mod(a, b)) / b)),
    mod,
    quot: (a, b) => (b === 0n ? 0n : fit(a / b)),
    rem: (a, b) => (b === 0n ? 0n : a % b),
    pow: (a, b) => (b < 0n ? 0n : power(a, b, 1n, mul)),
    mulHigh: (a, b) => (a * b) >> 64n,
    min: (a, b) => (a < b ? a : b),
    max: (a, b) => (a > b ? a : b),
    neg: (a) => fit(-a),
    abs: (a) => fit(a < 0n ? -a : a),
    sign: (a) => (a > 0n ? 1n : a < 0n ? -1n : 0n),
    and: (a, b) => a & b,
    or: (a, b) => a | b,
    xor: (a, b) => a ^ b,
    not: (a) => fit(~a),
    shl: (a, b) => fit(a << (b & 63n)),
    shr: (a, b) => a >> (b & 63n),
    popcount: (a) => popcount32(low(a)) + popcount32(high(a)),
    clz: (a) => (high(a) === 0 ? 32 + Math.clz32(low(a)) : Math.clz32(high(a))),
    ctz: (a) => (low(a) === 0 ? 32 + ctz32(high(a)) : ctz32(low(a))),
  };
}

/** V8's `**` loses accuracy for exponents near 2^32, so those are taken in two steps. */
function floatPower(a: number, b: number): number {
  const rough = a ** b;
  if (!(Math.abs(b) > 2 ** 31 && Math.abs(b) < 2 ** 33)) return rough;
  return Math.sign(rough) * (Math.abs(a) ** (b / 4)) ** 4;
}

function power<T>(base: T, exponent: bigint, one: T, mul: (a: T, b: T) => T): T {
  let [result, square] = [one, base];
  for (let rest = exponent; rest > 0n; rest >>= 1n) {
    if (rest & 1n) result = mul(result, square);
    square = mul(square, square);
  }
  return result;
}

function popcount32(x: number): number {
  let count = 0;
  for (let rest = x | 0; rest !== 0; rest &= rest - 1) count++;
  return count;
}

function ctz32(x: number): number {
  return x === 0 ? 32 : 31 - Math.clz32(x & -x);
}

function conversion(from: ScalarName, to: ScalarName): ScalarFunction {
  if (to === "bool") return (x) => Number(x) !== 0;
  if (to === "f32" && isBigInt(from)) return (x) => wideToF32(x as bigint);
  if (isFloat(to) || !isFloat(from)) return (x) => toScalar(to, x);
  const [least, most] = integerRange(to).map((bound) => toScalar(to, bound));
  return (x) => (x <= least ? least : x >= most ? most : toScalar(to, Math.trunc(x as number) || 0));
}

/** Going through a double would round twice, so the bits that it would lose are first folded into one. */
function wideToF32(x: bigint): number {
  if (x < 0n) return -wideToF32(-x);
  const sticky = x < 1n << 53n || (x & 0x7ffn) === 0n ? x : (x & ~0x7ffn) | 0x800n;
  return Math.fround(Number(sticky));
}

function bitcast(from: ScalarName, to: ScalarName): ScalarFunction {
  const memory = new ArrayBuffer(8);
  const source: { [index: number]: ScalarValue } = new TYPED_ARRAYS[from](memory);
  const target = new TYPED_ARRAYS[to](memory);
  return (x) => {
    source[0] = x;
    return target[0];
  };
}
