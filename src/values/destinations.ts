// Finds the typed arrays in a value that the caller gives to be filled.

import type { TypedArray } from "../ir/scalars.js";
import type { Schema } from "../ir/signature.js";
import { describeSchema, keyOf } from "./schema.js";
import { describeValue, elementsIn, isTensor, refuse, viewTypedArray, type Where } from "./values.js";

/** The memory for each leaf of an array, from a value of the form that `assembleOutput` gives it. */
export function destinationsOf(
  schema: Schema,
  shapes: readonly (readonly number[])[],
  into: unknown,
  where: Where,
): TypedArray[] {
  const found: TypedArray[] = [];

  function visitField(item: Schema, parent: unknown, key: string | number, at: Where): void {
    if (typeof parent !== "object" || parent === null || ArrayBuffer.isView(parent)) {
      refuse(at, `the columns of ${describeSchema(schema)}`, describeValue(parent));
    }
    const step = typeof key === "number" ? `[${key}]` : `.${key}`;
    visit(item, (parent as Record<string | number, unknown>)[key], () => at() + step);
  }

  function visit(part: Schema, value: unknown, at: Where): void {
    if (part.kind === "array") return visit(part.element, value, at);
    if (part.kind === "ragged") {
      visitField({ kind: "scalar", type: "i32" }, value, "offsets", at);
      return visitField(part.element, value, "data", at);
    }
    if (part.kind !== "scalar")
      return part.items.forEach((item, k) => visitField(item, value, keyOf(part, k), at));
    const shape = shapes[found.length];
    if (shape.length > 1 && !(isTensor(value) && String(value.shape) === String(shape))) {
      const got = isTensor(value) ? `the shape [${String(value.shape)}]` : describeValue(value);
      refuse(at, `{ data, shape: [${shape.join(", ")}] }`, got);
    }
    const data = viewTypedArray(part.type, shape.length > 1 ? (value as { data: unknown }).data : value, at);
    if (data.length !== elementsIn(shape)) refuse(at, `${elementsIn(shape)} elements`, String(data.length));
    found.push(data);
  }

  visit(schema, into, where);
  return found;
}
