// An entry's arguments and results as flat values: their leaves, in order.

import type { Entry, Host } from "../index.js";
import { assembleOutput } from "../values/index.js";
import type { Leaf } from "../ir/program.js";
import { TYPED_ARRAYS, type ScalarValue, type TypedArray } from "../ir/scalars.js";
import type { Schema } from "../ir/signature.js";
import { definitionOf } from "../runtime/calls/definition.js";
import type { FileContents } from "./encoding.js";
import { readTyped, type ReadOptions, type RecordPlace } from "./read.js";
import type { DataType, DataValue } from "./value.js";

const OFFSETS: Schema = { kind: "scalar", type: "i32" };

/** The types of the flat values that stand for one of `schema`, inside arrays of shape `outer`. */
export function dataTypes(schema: Schema, outer: DataType["shape"] = []): DataType[] {
  switch (schema.kind) {
    case "scalar":
      return [{ type: schema.type, shape: outer }];
    case "array": {
      const size = typeof schema.dimension === "number" ? schema.dimension : undefined;
      return dataTypes(schema.element, [...outer, size]);
    }
    case "ragged":
      return [OFFSETS, schema.element].flatMap((part) => dataTypes(part, [undefined]));
    case "tuple":
    case "record":
      return schema.items.flatMap((item) => dataTypes(item, outer));
  }
}

/** The records in `schema` whose fields are one value each, given that its own values begin at `start`. */
export function recordPlaces(schema: Schema, start: number): RecordPlace[] {
  if (schema.kind === "scalar") return [];
  if (schema.kind === "array") return recordPlaces(schema.element, start);
  if (schema.kind === "ragged") return recordPlaces(schema.element, start + 1);
  const counts = schema.items.map((item) => dataTypes(item).length);
  if (schema.kind === "record" && counts.every((count) => count === 1))
    return [{ start, fields: schema.names }];
  const startOf = (item: number): number => counts.slice(0, item).reduce((sum, count) => sum + count, start);
  return schema.items.flatMap((item, i) => recordPlaces(item, startOf(i)));
}

function leafOf(value: DataValue): Leaf {
  if (value.shape.length > 0) return value;
  return value.type === "bool" ? value.data[0] !== 0 : value.data[0];
}

type HostLeaf = ScalarValue | TypedArray | { data: TypedArray; shape: number[] };

/** The inverse of reading: the flat values of `host`, which is as `run` gives it. */
export function takeApart(schema: Schema, host: unknown): DataValue[] {
  const fields = host as Record<string, unknown>;
  switch (schema.kind) {
    case "scalar": {
      const { type } = schema;
      const leaf = host as HostLeaf;
      if (ArrayBuffer.isView(leaf)) return [{ type, shape: [leaf.length], data: leaf }];
      if (typeof leaf === "object") return [{ type, shape: leaf.shape, data: leaf.data }];
      const data: TypedArray = new TYPED_ARRAYS[type](1);
      data[0] = typeof leaf === "boolean" ? Number(leaf) : leaf;
      return [{ type, shape: [], data }];
    }
    case "array":
      return takeApart(schema.element, host);
    case "ragged":
      return [...takeApart(OFFSETS, fields.offsets), ...takeApart(schema.element, fields.data)];
    case "tuple":
      return schema.items.flatMap((item, i) => takeApart(item, fields[i]));
    case "record":
      return schema.items.flatMap((item, i) => takeApart(item, fields[schema.names[i]]));
  }
}

/**
 * Reads an entry's arguments, ready for `ctx.run(entry, ...args)`. The input holds one value for each scalar
 * or array of scalars in them: fields in order, an array of records by column, a ragged array's offsets first.
 */
export function readArguments<P extends unknown[], R>(
  entry: Entry<P, R>,
  input: FileContents,
  options: ReadOptions = {},
): { [K in keyof P]: Host<P[K]> } {
  const parameters: Schema = { kind: "tuple", items: definitionOf(entry).parameters };
  const values = readTyped(input, dataTypes(parameters), options, recordPlaces(parameters, 0));
  return assembleOutput(parameters, values.map(leafOf)) as { [K in keyof P]: Host<P[K]> };
}

/** What `ctx.run(entry, …)` gave, as flat values for the writers, in the order that `readArguments` uses. */
export function resultValues<P extends unknown[], R>(
  entry: Entry<P, R>,
  result: NoInfer<Host<R>>,
): DataValue[] {
  return takeApart(definitionOf(entry).result, result);
}
