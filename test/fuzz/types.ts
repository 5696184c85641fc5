// The fuzzer's types say more than the library's, so that every program has one right answer and is quick.

import { isFloat, type ScalarName } from "../../src/ir/scalars.js";

/** A length of at most `most`. `exact` is the code for it, where it is known. */
export interface Size {
  readonly most: number;
  readonly exact?: string;
}

/** Unless the program is inexact, a float is a whole number within ±`limit`, so that nothing can round it. */
export interface ScalarType {
  readonly kind: "scalar";
  readonly name: ScalarName;
  readonly limit: number;
}

export interface ArrayType {
  readonly kind: "array";
  readonly size: Size;
  readonly element: Type;
}

export interface RaggedType {
  readonly kind: "ragged";
  readonly size: Size;
  readonly element: ArrayType;
}

export interface GroupType {
  readonly kind: "tuple" | "record";
  readonly items: readonly Type[];
}

export type Type = ScalarType | ArrayType | RaggedType | GroupType;

/** Whole numbers up to here are exact in an f32, with bits to spare. */
export const EXACT_LIMIT = 2 ** 22;

export function scalar(name: ScalarName, limit: number = EXACT_LIMIT): ScalarType {
  return { kind: "scalar", name, limit: isFloat(name) ? Math.floor(limit) : 0 };
}

export const I32 = scalar("i32");
export const BOOL = scalar("bool");

export const array = (size: Size, element: Type): ArrayType => ({ kind: "array", size, element });
export const ragged = (size: Size, element: ArrayType): RaggedType => ({ kind: "ragged", size, element });
export const tuple = (...items: Type[]): GroupType => ({ kind: "tuple", items });
export const fixed = (length: number): Size => ({ most: length, exact: `i32(${length})` });
export const upTo = (most: number): Size => ({ most: Math.floor(most) });

export const isGroup = (type: Type): type is GroupType => "items" in type;
export const hasRows = (type: Type): type is ArrayType | RaggedType => "size" in type;

export function sizeFits(actual: Size, wanted: Size): boolean {
  return wanted.exact ? actual.exact === wanted.exact : actual.most <= wanted.most;
}

/** Whether every value of `actual` is one of `wanted`. */
export function fits(actual: Type, wanted: Type): boolean {
  if (actual.kind !== wanted.kind) return false;
  if (hasRows(actual) && hasRows(wanted)) {
    return sizeFits(actual.size, wanted.size) && fits(actual.element, wanted.element);
  }
  if (isGroup(actual) && isGroup(wanted)) {
    const { items } = wanted;
    return actual.items.length === items.length && actual.items.every((item, k) => fits(item, items[k]));
  }
  const [a, b] = [actual as ScalarType, wanted as ScalarType];
  return a.name === b.name && a.limit <= b.limit;
}

/** The most elements that any one field holds. */
export function volume(type: Type): number {
  if (hasRows(type)) return Math.max(1, type.size.most) * volume(type.element);
  return isGroup(type) ? Math.max(...type.items.map(volume)) : 1;
}

/** Whether all values of the type have one shape, so that an array of them is a rectangle. */
export function isRegular(type: Type): boolean {
  if (hasRows(type)) return type.kind === "array" && !!type.size.exact && isRegular(type.element);
  return !isGroup(type) || type.items.every(isRegular);
}

export function isReturnable(type: Type): boolean {
  if (hasRows(type)) return isRegular(type.kind === "ragged" ? type.element.element : type.element);
  return !isGroup(type) || type.items.every(isReturnable);
}
