// The types of a library's API. As in Futhark, a type has no sizes, and a record's fields go by name. So entries
// whose schemas differ only in those pass values to one another.

import { BYTES, type ScalarName } from "../../ir/scalars.js";
import type { Schema } from "../../ir/signature.js";
import { depthOf, leafCount, nest, type Product } from "../../values/schema.js";
import { isIdentifier, namePart, Names } from "./text.js";

interface Named {
  readonly schema: Schema;
  /** In the manifest and in messages. */
  readonly name: string;
  /** In the names of C, after the prefix. */
  readonly stem: string;
}

export interface Field {
  readonly name: string;
  readonly type: ApiType;
}

export type ApiType = Named &
  (
    | { readonly kind: "scalar"; readonly scalar: ScalarName }
    | { readonly kind: "array"; readonly rank: number; readonly element: ApiType }
    /** A tuple, a record or a ragged array. */
    | { readonly kind: "record"; readonly fields: readonly Field[] }
    | {
        readonly kind: "records";
        readonly rank: number;
        readonly element: ApiType;
        readonly fields: readonly Field[];
      }
  );

const LONGEST_STEM = 48;

/** The places of the items, in the API's order. */
function fieldOrder(schema: Product): number[] {
  const places = [...schema.items.keys()];
  return schema.kind === "tuple"
    ? places
    : places.sort((a, b) => (schema.names[a] < schema.names[b] ? -1 : 1));
}

function canonical(schema: Schema): Schema {
  if (schema.kind === "scalar") return { kind: "scalar", type: schema.type };
  if (schema.kind === "array") return nest(canonical(schema.element), 1);
  if (schema.kind === "ragged") return { kind: "ragged", element: canonical(schema.element) };
  const order = fieldOrder(schema);
  const items = order.map((k) => canonical(schema.items[k]));
  return schema.kind === "tuple"
    ? { kind: "tuple", items }
    : { kind: "record", names: order.map((k) => schema.names[k]), items };
}

/** For each leaf of a schema as it was written, its place among the leaves of its API type. */
export function leafPlaces(schema: Schema, first: number = 0): number[] {
  if (schema.kind === "scalar") return [first];
  if (schema.kind === "array") return leafPlaces(schema.element, first);
  if (schema.kind === "ragged") return [first, ...leafPlaces(schema.element, first + 1)];
  const starts: number[] = [];
  let at = first;
  for (const k of fieldOrder(schema)) {
    starts[k] = at;
    at += leafCount(schema.items[k]);
  }
  return schema.items.flatMap((item, k) => leafPlaces(item, starts[k]));
}

function spell(schema: Schema, inner: (schema: Schema) => string): string {
  switch (schema.kind) {
    case "scalar":
      return schema.type;
    case "array":
      return `[]${inner(schema.element)}`;
    case "ragged":
      return `ragged(${inner(schema.element)})`;
    case "tuple":
      return `(${schema.items.map(inner).join(", ")})`;
    case "record": {
      const labels = schema.names.map((name) => (isIdentifier(name) ? name : JSON.stringify(name)));
      return `{${schema.items.map((item, k) => `${labels[k]}:${inner(item)}`).join(", ")}}`;
    }
  }
}

/** The type with no alias in it. */
export const structureOf = (schema: Schema): string => spell(schema, structureOf);

function hashOf(text: string): string {
  let hash = 0x811c9dc5;
  for (let k = 0; k < text.length; k++) hash = Math.imul(hash ^ text.charCodeAt(k), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, "0");
}

const innermost = (schema: Schema): Schema => (schema.kind === "array" ? innermost(schema.element) : schema);

function fieldsOf(schema: Schema): [string, Schema][] {
  if (schema.kind === "ragged")
    return [
      ["offsets", nest({ kind: "scalar", type: "i32" }, 1)],
      ["data", nest(schema.element, 1)],
    ];
  const product = schema as Product;
  return product.items.map((item, k) => [product.kind === "record" ? product.names[k] : String(k), item]);
}

export class ApiTypes {
  /** By structure. Each comes after those that it is made of. */
  private readonly known: Map<string, ApiType> = new Map();
  private readonly aliases: Map<string, string> = new Map();
  private readonly stems: Names = new Names();

  /** `aliases` name tuples, records and ragged arrays. Of two names for one type, the first counts. */
  constructor(aliases: ReadonlyMap<string, Schema>) {
    for (const [name, schema] of [...aliases].reverse()) {
      const isOpaque = schema.kind !== "scalar" && schema.kind !== "array";
      if (isOpaque && isIdentifier(name) && !Object.hasOwn(BYTES, name))
        this.aliases.set(structureOf(canonical(schema)), name);
    }
  }

  get all(): ApiType[] {
    return [...this.known.values()];
  }

  of(written: Schema): ApiType {
    const schema = canonical(written);
    const structure = structureOf(schema);
    const type = this.known.get(structure) ?? this.make(schema);
    this.known.set(structure, type);
    return type;
  }

  private make(schema: Schema): ApiType {
    const name = this.nameOf(schema);
    if (schema.kind === "scalar") return { kind: "scalar", schema, name, stem: name, scalar: schema.type };
    const [rank, core] = [depthOf(schema), innermost(schema)];
    if (core.kind === "scalar")
      return { kind: "array", schema, name, stem: `${core.type}_${rank}d`, rank, element: this.of(core) };
    const fields = fieldsOf(core).map(([label, item]) => ({ name: label, type: this.of(nest(item, rank)) }));
    const stem = this.stems.claim(`opaque_${this.wordsFor(schema)}`);
    return rank === 0
      ? { kind: "record", schema, name, stem, fields }
      : { kind: "records", schema, name, stem, fields, rank, element: this.of(core) };
  }

  private nameOf(schema: Schema): string {
    return this.aliases.get(structureOf(schema)) ?? spell(schema, (inner) => this.nameOf(inner));
  }

  private wordsFor(schema: Schema): string {
    const alias = this.aliases.get(structureOf(schema));
    if (alias) return alias;
    if (schema.kind === "scalar") return schema.type;
    if (schema.kind === "array") return `arr${depthOf(schema)}d_${this.wordsFor(innermost(schema))}`;
    if (schema.kind === "ragged") return `ragged_${this.wordsFor(schema.element)}`;
    const head = schema.kind === "tuple" ? `tup${schema.items.length}` : "rec";
    const parts = schema.items.map(
      (item, k) => (schema.kind === "record" ? `${namePart(schema.names[k])}_` : "") + this.wordsFor(item),
    );
    const words = [head, ...parts].join("_");
    return words.length <= LONGEST_STEM ? words : `${head}_${hashOf(structureOf(schema))}`;
  }
}
