// Reads arguments, and holds their shapes to the dimensions of their schemas.

import { ArgumentError } from "../errors.js";
import type { Leaf } from "../ir/program.js";
import { MAX_SIZE, TYPED_ARRAYS, type TypedArray } from "../ir/scalars.js";
import type { Schema } from "../ir/signature.js";
import { UNKNOWN, type ArrayLeaf, type Foreign } from "./leaves.js";
import { Reader } from "./reader.js";
import { describeSchema, leafCount } from "./schema.js";
import { ACCEPTORS, refuse, type Where } from "./values.js";

type Sizes = Map<string, number>;
/** Is shown the leaves under one `array` of a schema, where `level` is its place in their shapes. */
type Visitor = (dimension: string | number, leaves: readonly ArrayLeaf<unknown>[], level: number) => void;

function eachDimension(
  schema: Schema,
  leaves: readonly Leaf<unknown>[],
  level: number,
  visit: Visitor,
): void {
  if (schema.kind === "scalar") return;
  if (schema.kind === "ragged") return eachDimension(schema.element, leaves.slice(1), level + 1, visit);
  if (schema.kind === "array") {
    visit(schema.dimension, leaves as ArrayLeaf<unknown>[], level);
    return eachDimension(schema.element, leaves, level + 1, visit);
  }
  let at = 0;
  for (const item of schema.items)
    eachDimension(item, leaves.slice(at, (at += leafCount(item))), level, visit);
}

function bindSizes(schema: Schema, leaves: readonly Leaf<unknown>[], where: Where, sizes: Sizes): void {
  eachDimension(schema, leaves, 0, (dimension, fields, level) => {
    let size = UNKNOWN;
    for (const { shape } of fields) {
      if (size === UNKNOWN) size = shape[level];
      if (shape[level] === UNKNOWN || shape[level] === size) continue;
      refuse(where, `columns of one size in dimension ${level + 1}`, `sizes ${size} and ${shape[level]}`);
    }
    if (size === UNKNOWN || dimension === "_") return;
    if (typeof dimension === "string" && !sizes.has(dimension)) sizes.set(dimension, size);
    const wanted = typeof dimension === "string" ? sizes.get(dimension) : dimension;
    if (size === wanted) return;
    const name = typeof dimension === "string" ? `, which "${dimension}" already is,` : "";
    refuse(
      where,
      `size ${wanted}${name} in dimension ${level + 1} of ${describeSchema(schema)}`,
      `size ${size}`,
    );
  });
}

function fillUnknownSizes(schema: Schema, leaves: readonly Leaf<unknown>[], sizes: Sizes): void {
  eachDimension(schema, leaves, 0, (dimension, fields, level) => {
    const known = fields.find(({ shape }) => shape[level] !== UNKNOWN)?.shape[level];
    const size = known ?? (typeof dimension === "number" ? dimension : (sizes.get(dimension) ?? 0));
    // A shape with an unknown size was made by the reader, and is ours to change.
    for (const { shape } of fields) if (shape[level] === UNKNOWN) (shape as number[])[level] = size;
  });
}

/** Holds the shape of an array of scalars to the dimensions of its schema. */
export function checkDimensions(schema: Schema, shape: readonly number[], where: Where): void {
  bindSizes(schema, [{ data: undefined, shape }], where, new Map());
}

const hasUnknownSize = (leaf: Leaf<unknown>): boolean =>
  typeof leaf === "object" && leaf.shape.includes(UNKNOWN);

/**
 * The leaves of `value`, or an `ArgumentError` that starts with `where`. Named sizes are checked against
 * `sizes` and added to it. A leaf's data may be the caller's own typed array: copy it to keep it.
 */
export function flattenInput<D = never>(
  schema: Schema,
  value: unknown,
  where: string,
  sizes: Map<string, number> = new Map(),
  foreign?: Foreign<D>,
): Leaf<D | TypedArray>[] {
  const leaves = new Reader(foreign).value(schema, value, () => where);
  bindSizes(schema, leaves, () => where, sizes);
  fillUnknownSizes(schema, leaves, sizes);
  return [...leaves];
}

/** A short cut for the commonest arguments, a scalar and a typed array. Undefined leaves it to the reader. */
function plainLeaf(schema: Schema, value: unknown, sizes: Sizes): Leaf | undefined {
  if (schema.kind === "scalar") return ACCEPTORS[schema.type](value);
  if (schema.kind !== "array" || schema.element.kind !== "scalar" || !ArrayBuffer.isView(value))
    return undefined;
  const { dimension, element } = schema;
  if (element.type === "bool" || value.constructor !== TYPED_ARRAYS[element.type]) return undefined;
  const data = value as TypedArray;
  const { length } = data;
  const wanted = typeof dimension === "number" ? dimension : (sizes.get(dimension) ?? length);
  if (length !== wanted || length === 0 || length > MAX_SIZE) return undefined;
  if (typeof dimension === "string" && dimension !== "_") sizes.set(dimension, length);
  return { data, shape: [length] };
}

/** `flattenInput` for all the arguments of an entry, where an empty array may take a size from a later one. */
export function flattenArguments<D = never>(
  entry: string,
  parameters: readonly Schema[],
  values: readonly unknown[],
  foreign?: Foreign<D>,
): Leaf<D | TypedArray>[] {
  if (values.length !== parameters.length) {
    const count = `${parameters.length} argument${parameters.length === 1 ? "" : "s"}`;
    const types = parameters.map(describeSchema).join(", ");
    throw new ArgumentError(`Entry "${entry}": expected ${count} (${types}), but got ${values.length}.`);
  }
  const reader = new Reader(foreign);
  const sizes: Sizes = new Map();
  const all: Leaf<D | TypedArray>[] = [];
  for (let k = 0; k < parameters.length; k++) {
    const schema = parameters[k];
    const plain = plainLeaf(schema, values[k], sizes);
    if (plain !== undefined) {
      all.push(plain);
      continue;
    }
    const where = (): string => `Entry "${entry}", parameter ${k + 1}`;
    const leaves = reader.value(schema, values[k], where);
    bindSizes(schema, leaves, where, sizes);
    all.push(...leaves);
  }
  if (all.some(hasUnknownSize)) fillUnknownSizes({ kind: "tuple", items: parameters }, all, sizes);
  return all;
}
