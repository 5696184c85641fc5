// The functions of each array and opaque type. Each is a line that calls the fixed part with the type's descriptor.

import { BYTES } from "../../ir/scalars.js";
import type { Schema } from "../../ir/signature.js";
import { leafCount } from "../../values/schema.js";
import { type ApiFunction, argumentOf, declare, descriptorOf, type Interface } from "./interface.js";
import type { ManifestArray, ManifestField, ManifestOpaque } from "./manifest.js";
import { cString, listOf, namePart, Names } from "./text.js";
import { type ApiType, structureOf } from "./types.js";

export interface TypeApi {
  readonly type: ApiType;
  readonly functions: readonly ApiFunction[];
  readonly manifest: ManifestArray | ManifestOpaque;
}

type TypeOf<Kind extends ApiType["kind"]> = Extract<ApiType, { readonly kind: Kind }>;

/** A `leaf_type` for each leaf. The first has `shared` sizes in common with the leaf before it. */
function describeLeaves(schema: Schema, rank: number, shared: number): string[] {
  if (schema.kind === "scalar")
    return [`{${BYTES[schema.type]}, ${rank}, ${schema.type === "bool"}, ${shared}, false}`];
  if (schema.kind === "array") return describeLeaves(schema.element, rank + 1, shared);
  if (schema.kind === "ragged") return [`{4, 1, false, 0, true}`, ...describeLeaves(schema.element, 1, 0)];
  const items = schema.items.filter((item) => leafCount(item) > 0);
  return items.flatMap((item, k) => describeLeaves(item, rank, k === 0 ? shared : rank));
}

export function printDescriptor(type: ApiType): string {
  const leaves = describeLeaves(type.schema, 0, 0);
  const list = leaves.length > 0 ? `(const struct leaf_type[]){${leaves.join(", ")}}` : "NULL";
  const fields = [
    cString(type.name),
    cString(structureOf(type.schema)),
    type.kind === "scalar",
    leaves.length,
    list,
  ];
  return `SHARED const struct held_type ${descriptorOf(type)} = {${fields.join(", ")}};`;
}

const numbered = (stem: string, count: number): string[] => Array.from({ length: count }, (_, k) => stem + k);
const asSizes = (names: readonly string[]): string[] => names.map((name) => `int64_t ${name}`);
const locked = (call: string): string => `return LOCKED(ctx, ${call});`;

class TypeFunctions {
  readonly functions: ApiFunction[] = [];
  private readonly self: string;
  private readonly pointer: string;

  constructor(
    private readonly api: Interface,
    private readonly type: ApiType,
  ) {
    this.self = `&${descriptorOf(type)}`;
    this.pointer = api.cType(type);
  }

  array(type: TypeOf<"array">): ManifestArray {
    const { api, self, pointer } = this;
    const [element, dims] = [api.cType(type.element), numbered("dim", type.rank)];
    const make = (verb: string, data: string, raw: boolean): string =>
      this.add(
        pointer,
        verb,
        [data, ...asSizes(dims)],
        `return array_from(ctx, ${self}, data, (const int64_t[]){${dims.join(", ")}}, ${raw});`,
      );
    const ops = {
      new: make("new", `const ${element} *data`, false),
      new_raw: make("new_raw", declare(api.rawType, "data"), true),
      free: this.free("arr"),
      values: this.add(
        "int",
        "values",
        [`${pointer}arr`, `${element} *data`],
        locked(`copy_elements(ctx, ${self}, arr, data)`),
      ),
      values_raw: this.add(
        api.rawType,
        "values_raw",
        [`${pointer}arr`],
        "(void)ctx;",
        "return memory_of_array(arr);",
      ),
      ...this.indexing(type),
    };
    return {
      kind: "array",
      ctype: pointer,
      elemtype: (type.element as TypeOf<"scalar">).scalar,
      rank: type.rank,
      ops,
    };
  }

  opaque(type: TypeOf<"record" | "records">): ManifestOpaque {
    const { self, pointer } = this;
    const joined = this.join(type, type.kind === "record" ? "new" : "zip");
    const fields = this.projections(type);
    const parts =
      type.kind === "record"
        ? { record: { new: joined, fields } }
        : {
            record_array: {
              elemtype: type.element.name,
              rank: type.rank,
              zip: joined,
              ...this.indexing(type),
              fields,
            },
          };
    const ops = {
      free: this.free("obj"),
      store: this.add(
        "int",
        "store",
        [`const ${pointer}obj`, "void **p", "size_t *n"],
        locked(`value_to_bytes(ctx, ${self}, obj, p, n)`),
      ),
      restore: this.add(pointer, "restore", ["const void *p"], `return value_from_bytes(ctx, ${self}, p);`),
    };
    return { kind: "opaque", ctype: pointer, ops, ...parts };
  }

  private free(name: string): string {
    return this.add("int", "free", [this.pointer + name], locked(`drop_value(ctx, ${this.self}, ${name})`));
  }

  private indexing({ rank, element }: TypeOf<"array" | "records">): Record<"shape" | "index", string> {
    const { api, self, pointer } = this;
    const indices = numbered("i", rank);
    return {
      shape: this.add(
        "const int64_t *",
        "shape",
        [`${pointer}arr`],
        "(void)ctx;",
        "return shape_of_value(arr);",
      ),
      index: this.add(
        "int",
        "index",
        [api.output(element, "out"), `${pointer}arr`, ...asSizes(indices)],
        `const int64_t indices[] = {${indices.join(", ")}};`,
        locked(`element_at(ctx, ${self}, arr, indices, ${rank}, &${descriptorOf(element)}, out)`),
      ),
    };
  }

  private join({ fields }: TypeOf<"record" | "records">, verb: string): string {
    const { api, self, type } = this;
    const unique = new Names();
    const names = fields.map(({ name }) => unique.claim(`f_${namePart(name)}`));
    return this.add(
      "int",
      verb,
      [api.output(type, "out"), ...fields.map((field, k) => api.input(field.type, names[k]))],
      `const struct held_type *const fields[] = ${listOf(fields.map((field) => `&${descriptorOf(field.type)}`))};`,
      `const void *const arguments[] = ${listOf(fields.map((field, k) => argumentOf(field.type, names[k])))};`,
      locked(`join_fields(ctx, ${self}, fields, arguments, out)`),
    );
  }

  private projections({ fields, stem }: TypeOf<"record" | "records">): ManifestField[] {
    const { api, self, pointer } = this;
    let first = 0;
    return fields.map(({ name, type }) => {
      const call = `field_of(ctx, ${self}, obj, ${first}, &${descriptorOf(type)}, out)`;
      const made = api.define(
        "int",
        `project_${stem}_${namePart(name)}`,
        [api.output(type, "out"), `const ${pointer}obj`],
        [locked(call)],
      );
      this.functions.push(made);
      first += leafCount(type.schema);
      return { name, type: type.name, project: made.name };
    });
  }

  /** Gives the function's name. */
  private add(result: string, verb: string, parameters: readonly string[], ...body: string[]): string {
    const made = this.api.define(result, `${verb}_${this.type.stem}`, parameters, body);
    this.functions.push(made);
    return made.name;
  }
}

/** A scalar has none. */
export function typeApi(api: Interface, type: ApiType): TypeApi | undefined {
  if (type.kind === "scalar") return undefined;
  const maker = new TypeFunctions(api, type);
  const manifest = type.kind === "array" ? maker.array(type) : maker.opaque(type);
  return { type, functions: maker.functions, manifest };
}
