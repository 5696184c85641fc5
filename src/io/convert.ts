// Gives a NumPy array the element type that is expected. NumPy picks float64 and int64 unasked, so unlike the
// types in Futhark's formats, a dtype says little of what was meant.

import { integerRange } from "../ir/evaluate.js";
import {
  isBigInt,
  isFloat,
  isInteger,
  TYPED_ARRAYS,
  type ScalarName,
  type TypedArray,
} from "../ir/scalars.js";
import type { DataValue } from "./value.js";

export const converts = (from: ScalarName, to: ScalarName): boolean =>
  from !== "bool" && (isFloat(to) || (isInteger(from) && isInteger(to)));

function describeElement(index: number, shape: readonly number[]): string {
  if (shape.length === 0) return "the value";
  const indices = shape.map(() => 0);
  for (let axis = shape.length - 1, rest = index; axis >= 0; axis--) {
    indices[axis] = rest % shape[axis];
    rest = Math.floor(rest / shape[axis]);
  }
  return `element [${indices.join(", ")}]`;
}

function misfit(from: ScalarName, to: ScalarName): string {
  if (isInteger(to)) return `is out of range for ${to}, ${integerRange(to).join(" to ")}`;
  return isFloat(from) ? `is out of range for ${to}` : `${to} cannot hold exactly`;
}

/** A float is rounded to the nearest, and must stay finite if it was. An integer must keep its value. */
export function convert(value: DataValue, type: ScalarName, refuse: (problem: string) => never): DataValue {
  const { shape, data: given } = value;
  const data: TypedArray = new TYPED_ARRAYS[type](given.length);
  const rounds = isFloat(value.type);
  const wide = isBigInt(type);
  for (let i = 0; i < given.length; i++) {
    const element = given[i];
    data[i] = wide ? BigInt(element) : Number(element);
    // Loose equality compares a number with a bigint, and does it exactly.
    const kept = rounds ? Number.isFinite(data[i]) === Number.isFinite(element) : data[i] == element;
    if (!kept) refuse(`${describeElement(i, shape)} is ${element}, which ${misfit(value.type, type)}`);
  }
  return { type, shape, data };
}
