// Puts leaves together into the values that users get.

import type { Leaf } from "../ir/program.js";
import type { Schema } from "../ir/signature.js";
import type { ArrayLeaf } from "./leaves.js";
import { leafCount } from "./schema.js";

export type Collection = Extract<Schema, { kind: "array" | "ragged" }>;

/** Rebuilds tuples and records, and leaves each outermost array, with its leaves, to `collection`. */
export function assembleWith<D>(
  schema: Schema,
  leaves: readonly Leaf<D>[],
  collection: (schema: Collection, leaves: readonly ArrayLeaf<D>[]) => unknown,
): unknown {
  if (schema.kind === "scalar") return leaves[0];
  if (schema.kind === "array" || schema.kind === "ragged")
    return collection(schema, leaves as ArrayLeaf<D>[]);
  let at = 0;
  const items = schema.items.map((item) =>
    assembleWith(item, leaves.slice(at, (at += leafCount(item))), collection),
  );
  return schema.kind === "tuple"
    ? items
    : Object.fromEntries(items.map((item, k) => [schema.names[k], item]));
}

function assembleColumns<D>(schema: Collection, leaves: readonly ArrayLeaf<D>[]): unknown {
  if (schema.kind === "array" && schema.element.kind === "scalar") return leaves[0].data;
  const columns = leaves.map(({ data, shape }) => (shape.length === 1 ? data : { data, shape: [...shape] }));
  // Inside an array, each scalar of the schema stands for a whole column.
  const inner = (array: Collection, fields: readonly unknown[]): unknown =>
    assembleWith(array.element, fields as Leaf<D>[], inner);
  if (schema.kind === "array") return inner(schema, columns);
  return { offsets: columns[0], data: inner(schema, columns.slice(1)) };
}

/** The inverse of `flattenInput`: a value in the form that `run` returns. It copies no data. */
export function assembleOutput<D>(schema: Schema, leaves: readonly Leaf<D>[]): unknown {
  return assembleWith(schema, leaves, assembleColumns);
}
