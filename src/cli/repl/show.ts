// Prints what JavaScript expressions give, with arrays as in Futhark's text format.

import { inspect } from "node:util";
import type { DeviceArray } from "../../index.js";
import { writeText } from "../../io/index.js";
import { elementsIn } from "../../values/index.js";
import { TYPED_ARRAYS, type ScalarName, type TypedArray } from "../../ir/scalars.js";
import { ArrayHandle } from "../../runtime/arrays/device-array.js";

const TYPES = Object.keys(TYPED_ARRAYS) as ScalarName[];
const DEEPEST = 6;

function arrayText(data: unknown, shape: unknown): string | undefined {
  const type = TYPES.find((name) => data instanceof TYPED_ARRAYS[name]);
  if (!type || !Array.isArray(shape) || elementsIn(shape) !== (data as TypedArray).length) return undefined;
  return writeText({ type, shape, data: data as TypedArray });
}

/** A copy of tuples and records, in which each array is replaced by something that prints as its text. */
async function prepare(value: unknown, depth: number): Promise<unknown> {
  if (value instanceof ArrayHandle)
    return prepare(await (value as unknown as DeviceArray<unknown>).values(), depth);
  if (typeof value !== "object" || value === null || depth > DEEPEST) return value;
  const { length, data, shape, type } = value as Record<string, unknown>;
  const text = ArrayBuffer.isView(value) ? arrayText(value, [length]) : !type && arrayText(data, shape);
  if (text) return { [inspect.custom]: () => text };
  if (Array.isArray(value)) return Promise.all(value.map((item) => prepare(item, depth + 1)));
  if (Object.getPrototypeOf(value) !== Object.prototype || inspect.custom in value) return value;
  const fields = Object.entries(value).map(async ([name, field]) => [name, await prepare(field, depth + 1)]);
  return Object.fromEntries(await Promise.all(fields));
}

/** Text of several lines, such as `explain` gives, is printed as it is. */
export async function show(value: unknown): Promise<string> {
  if (typeof value === "string" && value.includes("\n")) return value.trimEnd();
  return inspect(await prepare(value, 0), { depth: DEEPEST });
}
