// The types of traced values: what a program's callbacks see. docs/language.md says what each operation means.
// Every union of names and every interface here may grow, so users must not implement them.

import type { FloatFunction } from "../ir/ops.js";
import type { FloatName, IntName, ScalarName } from "../ir/scalars.js";

/** The JavaScript values that may stand for a scalar of type `T`. */
export type Literal<T> = T extends "bool" ? boolean : T extends "i64" | "u64" ? bigint | number : number;

/** What integers and floats share. `Y` is an operand: a value of the same type, or a literal. */
export interface Arithmetic<Self, Y> {
  /** `this + y`. */
  add(y: Y): Self;
  /** `this - y`. */
  sub(y: Y): Self;
  /** `this * y`. */
  mul(y: Y): Self;
  /** On integers, rounds toward minus infinity. */
  div(y: Y): Self;
  /** Takes the sign of the divisor. */
  mod(y: Y): Self;
  /** `this ** y`. On integers, a negative `y` is a `ProgramError`. */
  pow(y: Y): Self;
  /** NaN wins. */
  min(y: Y): Self;
  /** NaN wins. */
  max(y: Y): Self;
  /** `max(lo)`, then `min(hi)`. */
  clamp(lo: Y, hi: Y): Self;
  /** `-this`. */
  neg(): Self;
  /** The magnitude. That of the least signed integer wraps to itself. */
  abs(): Self;
  /** -1, 0 or 1, as `Math.sign`. */
  sign(): Self;
  /** `this === y`: NaN equals nothing. */
  eq(y: Y): Bool;
  /** `this !== y`: true if either is NaN. */
  ne(y: Y): Bool;
  /** `this < y`. */
  lt(y: Y): Bool;
  /** `this <= y`. */
  le(y: Y): Bool;
  /** `this > y`. */
  gt(y: Y): Bool;
  /** `this >= y`. */
  ge(y: Y): Bool;
}

type IntLike<T extends IntName> = Int<T> | Literal<T>;

/** A traced integer. Arithmetic wraps at the type's width. */
export interface Int<T extends IntName> extends Arithmetic<Int<T>, IntLike<T>> {
  /** The name of its type. */
  readonly type: T;
  /** Division that rounds toward zero. */
  quot(y: IntLike<T>): Int<T>;
  /** The remainder of `quot`, as JavaScript's `%`. */
  rem(y: IntLike<T>): Int<T>;
  /** The upper half of the double-width product. */
  mulHigh(y: IntLike<T>): Int<T>;
  /** Bitwise and. */
  and(y: IntLike<T>): Int<T>;
  /** Bitwise or. */
  or(y: IntLike<T>): Int<T>;
  /** Bitwise exclusive or. */
  xor(y: IntLike<T>): Int<T>;
  /** Flips every bit. */
  not(): Int<T>;
  /** The count is taken modulo the width. */
  shl(by: IntLike<T> | I32): Int<T>;
  /** Arithmetic on signed types. The count is taken modulo the width. */
  shr(by: IntLike<T> | I32): Int<T>;
  /** The number of bits that are set. */
  popcount(): I32;
  /** The number of leading zero bits. */
  clz(): I32;
  /** The number of trailing zero bits. */
  ctz(): I32;
}

/** A traced floating-point number. */
export interface Float<T extends FloatName>
  extends Arithmetic<Float<T>, Float<T> | number>, Record<FloatFunction, () => Float<T>> {
  /** The name of its type. */
  readonly type: T;
  /** The square root. */
  sqrt(): Float<T>;
  /** 1 over the square root. */
  rsqrt(): Float<T>;
  /** e to this power. */
  exp(): Float<T>;
  /** `exp()` minus 1, accurate near 0. */
  expm1(): Float<T>;
  /** The natural logarithm. */
  log(): Float<T>;
  /** The logarithm to base 2. */
  log2(): Float<T>;
  /** The logarithm to base 10. */
  log10(): Float<T>;
  /** The natural logarithm of 1 plus this, accurate near 0. */
  log1p(): Float<T>;
  /** The error function. */
  erf(): Float<T>;
  /** The sine of an angle in radians. */
  sin(): Float<T>;
  /** The cosine of an angle in radians. */
  cos(): Float<T>;
  /** The tangent of an angle in radians. */
  tan(): Float<T>;
  /** The arcsine, from -π/2 to π/2. */
  asin(): Float<T>;
  /** The arccosine, from 0 to π. */
  acos(): Float<T>;
  /** The arctangent, from -π/2 to π/2. */
  atan(): Float<T>;
  /** The hyperbolic sine. */
  sinh(): Float<T>;
  /** The hyperbolic cosine. */
  cosh(): Float<T>;
  /** The hyperbolic tangent. */
  tanh(): Float<T>;
  /** Rounds toward minus infinity. */
  floor(): Float<T>;
  /** Rounds toward infinity. */
  ceil(): Float<T>;
  /** Rounds toward zero. */
  trunc(): Float<T>;
  /** Rounds to the nearest whole number. Ties go to the even one, unlike `Math.round`. */
  round(): Float<T>;
  /** `y.atan2(x)` is `Math.atan2(y, x)`. */
  atan2(x: Float<T> | number): Float<T>;
  /** Whether it is NaN. */
  isNaN(): Bool;
  /** Whether it is neither NaN nor an infinity. */
  isFinite(): Bool;
  /** The IEEE 754 encoding. */
  toBits(): T extends "f32" ? U32 : U64;
}

/** A traced truth value. Branch on it with `cond` or `select`: JavaScript's `if` cannot see it. */
export interface Bool {
  /** The name of its type. */
  readonly type: "bool";
  /** Both sides are always computed. */
  and(y: Bool | boolean): Bool;
  /** Both sides are always computed. */
  or(y: Bool | boolean): Bool;
  /** The opposite. */
  not(): Bool;
  /** Whether both are true or both false. */
  eq(y: Bool | boolean): Bool;
  /** Exclusive or. */
  ne(y: Bool | boolean): Bool;
}

/** A traced signed 8-bit integer. */
export type I8 = Int<"i8">;
/** A traced signed 16-bit integer. */
export type I16 = Int<"i16">;
/** A traced signed 32-bit integer: the type of sizes and indices. */
export type I32 = Int<"i32">;
/** A traced signed 64-bit integer. */
export type I64 = Int<"i64">;
/** A traced unsigned 8-bit integer. */
export type U8 = Int<"u8">;
/** A traced unsigned 16-bit integer. */
export type U16 = Int<"u16">;
/** A traced unsigned 32-bit integer. */
export type U32 = Int<"u32">;
/** A traced unsigned 64-bit integer. */
export type U64 = Int<"u64">;
/** A traced single-precision float. */
export type F32 = Float<"f32">;
/** A traced double-precision float. */
export type F64 = Float<"f64">;
/** Any traced number. */
export type Num = I8 | I16 | I32 | I64 | U8 | U16 | U32 | U64 | F32 | F64;
/** Any traced scalar. */
export type Scalar = Num | Bool;
/** The constraint that every traced number meets. */
export type Numeric = { readonly type: IntName | FloatName };

/** A scalar, an array, or a plain tuple or record of values. Records declared with `interface` work too. */
export type Value = object;

/** `V`, with JavaScript literals allowed in place of its scalars. */
export type Like<V> =
  | V
  | (V extends { readonly type: infer T extends ScalarName }
      ? Literal<T>
      : V extends Collection
        ? never
        : { readonly [K in keyof V]: Like<V[K]> });

declare const collection: unique symbol;
/** What `Arr` and `Ragged` share. */
export interface Collection {
  /** Exists only for the type checker. */
  readonly [collection]: true;
  /** The number of elements, or of rows. */
  readonly length: I32;
}

/** A size or an index. */
export type Index = I32 | number;
type Operator<E> = (a: E, b: E) => Like<E>;

/** A traced, immutable array. */
export interface Arr<E> extends Collection {
  /** The element at `i` and `j`, as `get(i).get(j)`. */
  get<X>(this: Arr<Arr<X>>, i: Index, j: Index): X;
  /** The element at three indices. */
  get<X>(this: Arr<Arr<Arr<X>>>, i: Index, j: Index, k: Index): X;
  /** The element at four indices. */
  get<X>(this: Arr<Arr<Arr<Arr<X>>>>, i: Index, j: Index, k: Index, l: Index): X;
  /** The element at `i`. Out of range is a `ProgramError`. */
  get(i: Index): E;
  /** The array with `x` at `i`. It updates in place when the old array is not used again. */
  with(i: Index, x: Like<E>): Arr<E>;

  /** Applies `f` to every element and its index. */
  map<const R extends Value>(f: (x: E, i: I32) => R): Arr<R>;
  /** Combines the elements, in order, with an associative operator and its neutral element. */
  reduce(op: Operator<E>, neutral: Like<E>, options?: { commutative?: boolean; associative?: boolean }): E;
  /** The reduction of every prefix, which includes its last element unless `exclusive` is set. */
  scan(op: Operator<E>, neutral: Like<E>, options?: { exclusive?: boolean; associative?: boolean }): Arr<E>;
  /** The array with each value at its index. Indices out of range are skipped. */
  scatter(indices: Arr<I32>, values: Arr<E>): Arr<E>;
  /** Combines each value into the element at its index, with an associative and commutative operator. */
  reduceByIndex(
    op: Operator<E>,
    neutral: Like<E>,
    indices: Arr<I32>,
    values: Arr<E>,
    options?: { associative?: boolean },
  ): Arr<E>;
  /** The elements that pass the test, in order. */
  filter(keep: (x: E, i: I32) => Bool): Arr<E>;
  /** The elements that pass the test and those that fail it, both in order. */
  partition(first: (x: E, i: I32) => Bool): [Arr<E>, Arr<E>];
  /** Makes an array of any length from each element, and joins them. */
  flatMap<R>(f: (x: E, i: I32) => Arr<R>): Arr<R>;
  /** Makes a row of any length from each element. */
  mapRagged<R>(f: (x: E, i: I32) => Arr<R>): Ragged<R>;
  /** Cuts the array into rows at `offsets`, which rise from 0 to its length. */
  split(offsets: Arr<I32>): Ragged<E>;

  /** Every `step`-th element from `start` up to `end`. Needs 0 ≤ start ≤ end ≤ length. */
  slice(start: Index, end?: Index, step?: Index): Arr<E>;
  /** The elements from last to first. */
  reverse(): Arr<E>;
  /** Puts element `(i + by) mod length` at `i`. */
  rotate(by: Index): Arr<E>;
  /** This array, then the others. */
  concat(...others: Arr<E>[]): Arr<E>;
  /** Swaps the two outer dimensions. */
  transpose<X>(this: Arr<Arr<X>>): Arr<Arr<X>>;
  /** Joins the rows. */
  flat<X>(this: Arr<Arr<X>>): Arr<X>;
  /** Cuts `rows * columns` elements into rows. */
  unflat(rows: Index, columns: Index): Arr<Arr<E>>;

  /** 0 when empty. */
  sum<N extends Numeric>(this: Arr<N>): N;
  /** 1 when empty. */
  product<N extends Numeric>(this: Arr<N>): N;
  /** NaN wins. The type's largest value when empty. */
  min<N extends Numeric>(this: Arr<N>): N;
  /** NaN wins. The type's smallest value when empty. */
  max<N extends Numeric>(this: Arr<N>): N;
  /** The index of the first NaN, or else of the first smallest element; -1 when empty. */
  argmin<N extends Numeric>(this: Arr<N>): I32;
  /** The index of the first NaN, or else of the first largest element; -1 when empty. */
  argmax<N extends Numeric>(this: Arr<N>): I32;
  /** Ascending and stable, with NaN last and the two zeros equal. */
  sort<N extends Numeric>(this: Arr<N>): Arr<N>;
  /** The elements in the order that `sort` gives their keys. */
  sortBy(key: (x: E) => Num): Arr<E>;
  /** Whether all elements pass the test. */
  every(test: (x: E, i: I32) => Bool): Bool;
  /** Whether any element passes the test. */
  some(test: (x: E, i: I32) => Bool): Bool;
}

/** Rows of differing lengths: row `i` is `flat()` from `offsets[i]` up to `offsets[i + 1]`. */
export interface Ragged<E> extends Collection {
  /** Where each row starts, and then where the last one ends. */
  readonly offsets: Arr<I32>;
  /** Element `j` of row `i`. */
  get(i: Index, j: Index): E;
  /** Row `i`. Out of range is a `ProgramError`. */
  get(i: Index): Arr<E>;
  /** Applies `f` to every row and its index. */
  map<const R extends Value>(f: (row: Arr<E>, i: I32) => R): Arr<R>;
  /** Makes a row of any length from each row. */
  mapRagged<R>(f: (row: Arr<E>, i: I32) => Arr<R>): Ragged<R>;
  /** The elements of all rows. */
  flat(): Arr<E>;
}
