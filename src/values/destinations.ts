// Finds the typed arrays in a value that the caller gives to be filled.

import type { ScalarName, TypedArray } from "../ir/scalars.js";
import type { Schema } from "../ir/signature.js";
import { describeSchema, keyOf } from "./schema.js";
import { isRowMajor } from "./strides.js";
import { isTensor, layoutOf } from "./tensors.js";
import { describeValue, elementsIn, refuse, viewTypedArray, type Where } from "./values.js";

function memoryOf(type: ScalarName, shape: readonly number[], value: unknown, where: Where): TypedArray {
  const count = elementsIn(shape);
  const wanted = `{ data, shape: [${shape.join(", ")}] }`;
  if (!isTensor(value)) {
    if (shape.length > 1) refuse(where, wanted, describeValue(value));
    const data = viewTypedArray(type, value, where);
    return data.length === count ? data : refuse(where, `${count} elements`, String(data.length));
  }
  const data = viewTypedArray(type, value.data, where);
  const layout = layoutOf(value, shape.length, data.length, where);
  if (String(layout.shape) !== String(shape)) refuse(where, wanted, `the shape [${String(layout.shape)}]`);
  if (!isRowMajor(layout)) {
    refuse(
      where,
      "packed, row-major memory to write",
      `a view with the strides [${layout.strides.join(", ")}]`,
    );
  }
  return data.subarray(layout.offset, layout.offset + count);
}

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
    if (part.kind === "scalar") return void found.push(memoryOf(part.type, shapes[found.length], value, at));
    if (part.kind === "tuple" && Array.isArray(value) && value.length > part.items.length) {
      refuse(at, `${part.items.length} columns`, String(value.length));
    }
    part.items.forEach((item, k) => visitField(item, value, keyOf(part, k), at));
  }

  visit(schema, into, where);
  return found;
}
