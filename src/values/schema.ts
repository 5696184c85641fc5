// Questions about schemas.

import type { ScalarName } from "../ir/scalars.js";
import type { Schema } from "../ir/signature.js";

export type Product = Extract<Schema, { kind: "tuple" | "record" }>;

interface LeafType {
  readonly type: ScalarName;
  readonly rank: number;
}

const knownLeafTypes = new WeakMap<Schema, readonly LeafType[]>();

/** The element type and rank of each leaf. Every call of an entry asks, so the answer is kept. */
export function leafTypes(schema: Schema): readonly LeafType[] {
  let types = knownLeafTypes.get(schema);
  if (!types) knownLeafTypes.set(schema, (types = findLeafTypes(schema, 0)));
  return types;
}

function findLeafTypes(schema: Schema, rank: number): LeafType[] {
  switch (schema.kind) {
    case "scalar":
      return [{ type: schema.type, rank }];
    case "array":
      return findLeafTypes(schema.element, rank + 1);
    case "ragged":
      return [{ type: "i32", rank: rank + 1 }, ...findLeafTypes(schema.element, rank + 1)];
    default:
      return schema.items.flatMap((item) => findLeafTypes(item, rank));
  }
}

export function leafCount(schema: Schema): number {
  if (schema.kind === "scalar") return 1;
  if (schema.kind === "array") return leafCount(schema.element);
  if (schema.kind === "ragged") return 1 + leafCount(schema.element);
  return schema.items.reduce((count, item) => count + leafCount(item), 0);
}

/** `element` inside `depth` arrays of any size. */
export function nest(element: Schema, depth: number): Schema {
  return depth === 0 ? element : { kind: "array", element: nest(element, depth - 1), dimension: "_" };
}

/** How many arrays stand directly around the elements. */
export function depthOf(schema: Schema): number {
  return schema.kind === "array" ? 1 + depthOf(schema.element) : 0;
}

/** The key of a tuple's or record's `k`-th item. */
export const keyOf = (schema: Product, k: number): string | number =>
  schema.kind === "record" ? schema.names[k] : k;

/** The schema as it is written in a signature. */
export function describeSchema(schema: Schema): string {
  switch (schema.kind) {
    case "scalar":
      return schema.type;
    case "ragged":
      return `ragged(${describeSchema(schema.element)})`;
    case "tuple":
      return `[${schema.items.map(describeSchema).join(", ")}]`;
    case "record":
      return `{ ${schema.items.map((item, k) => `${schema.names[k]}: ${describeSchema(item)}`).join(", ")} }`;
    case "array": {
      const dimensions: string[] = [];
      let element: Schema = schema;
      for (; element.kind === "array"; element = element.element) {
        dimensions.push(JSON.stringify(element.dimension));
      }
      const plain = dimensions.length === 1 && schema.dimension === "_";
      return `array(${[describeSchema(element), ...(plain ? [] : dimensions)].join(", ")})`;
    }
  }
}

/** The leaves of a value of schema `given` in the order of `wanted`; undefined if their types differ. */
export function convertLeaves<T>(
  wanted: Schema,
  given: Schema,
  leaves: readonly T[],
): readonly T[] | undefined {
  if (wanted === given) return leaves;
  if (wanted.kind === "scalar")
    return given.kind === "scalar" && given.type === wanted.type ? leaves : undefined;
  if (wanted.kind === "array") {
    return given.kind === "array" ? convertLeaves(wanted.element, given.element, leaves) : undefined;
  }
  if (wanted.kind === "ragged") {
    const data = given.kind === "ragged" && convertLeaves(wanted.element, given.element, leaves.slice(1));
    return data ? [leaves[0], ...data] : undefined;
  }
  if (given.kind !== wanted.kind) return undefined;
  if (given.kind === "tuple" && given.items.length !== wanted.items.length) return undefined;
  let at = 0;
  const fields = given.items.map((item) => leaves.slice(at, (at += leafCount(item))));
  const converted = wanted.items.map((item, k) => {
    const from = given.kind === "record" ? given.names.indexOf(String(keyOf(wanted, k))) : k;
    return from < 0 ? undefined : convertLeaves(item, given.items[from], fields[from]);
  });
  return converted.every((field) => field !== undefined) ? (converted.flat() as T[]) : undefined;
}
