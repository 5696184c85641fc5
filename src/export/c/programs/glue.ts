// The tables through which the fixed C of run-program.h reaches a library: its types and entries, with wrappers of
// one signature around the functions that its manifest names.

import { LABELS } from "../../../compiler/tuning.js";
import { dataTypes, recordPlaces } from "../../../io/entries.js";
import { BYTES, type ScalarName } from "../../../ir/scalars.js";
import type { Schema } from "../../../ir/signature.js";
import { leafCount } from "../../../values/schema.js";
import { C_SCALARS, declare } from "../interface.js";
import type { Manifest, ManifestArray, ManifestEntry, ManifestOpaque } from "../manifest.js";
import { cString, indented, listOf } from "../text.js";
import { leafPlaces } from "../types.js";

const SCALARS = Object.keys(BYTES) as ScalarName[];

type Fields = Readonly<Record<string, string | number>>;

const initialiser = (fields: Fields): string =>
  `{\n${indented(Object.entries(fields).map(([name, value]) => `.${name} = ${value},`)).join("\n")}\n}`;

const strings = (texts: readonly string[]): string => `(const char *const[])${listOf(texts.map(cString))}`;
const elementOf = (scalar: ScalarName): string => `DATA_${scalar.toUpperCase()}`;
const placesOf = (schema: Schema): string => `(const int[])${listOf(leafPlaces(schema), "-1")}`;

/** What a data file must hold for these parameters, as a `struct data_layout`. */
function layoutOf(parameters: Schema): string {
  const types = dataTypes(parameters).map(({ type, shape }) => {
    const sizes = shape.map((size) => size ?? "DATA_ANY_SIZE");
    return `{${elementOf(type)}, ${shape.length}, (const int64_t[])${listOf(sizes, "0")}}`;
  });
  const records = recordPlaces(parameters, 0).map(
    ({ start, fields }) => `{${start}, ${fields.length}, ${strings(fields)}}`,
  );
  const counted = (struct: string, items: readonly string[]): string =>
    `${items.length}, (const struct ${struct}[])${listOf(items, "{0}")}`;
  return `{${counted("data_type", types)}, ${counted("data_record", records)}}`;
}

class GluePrinter {
  private readonly parts: string[] = [];
  private readonly typeNames: readonly string[];
  private readonly context: string;
  private wrappers: number = 0;

  constructor(private readonly manifest: Manifest) {
    this.typeNames = [...SCALARS, ...Object.keys(manifest.types)];
    this.context = `struct ${manifest.kenaz.prefix}_context *ctx`;
  }

  print(name: string): string {
    const { typeNames, manifest, parts } = this;
    parts.push(typeNames.map((type) => `static const struct api_type ${this.descriptor(type)};\n`).join(""));
    for (const type of typeNames) {
      const fields = { name: cString(type), ...this.describeType(type) };
      parts.push(`static const struct api_type ${this.descriptor(type)} = ${initialiser(fields)};\n`);
    }
    const entries = Object.entries(manifest.entry_points).map(([key, entry]) =>
      this.describeEntry(key, entry),
    );
    const program = initialiser({
      name: cString(name),
      types: this.typeList(typeNames),
      entry_count: entries.length,
      entries: "glue_entries",
      tuning_labels: strings(LABELS),
    });
    parts.push(
      `static const struct api_entry glue_entries[] = ${listOf(entries.map(initialiser), "{0}")};\n`,
    );
    return [...parts, `static const struct api_program glue_program = ${program};\n`].join("\n");
  }

  private describeType(name: string): Fields {
    if (this.isScalar(name))
      return { kind: "API_SCALAR", leaf_count: 1, data: `{${elementOf(name)}, 0, NULL}` };
    const type = this.manifest.types[name];
    return {
      leaf_count: leafCount(this.manifest.kenaz.types[name]),
      release: this.wrapper("int", "void *value", [`return ${type.ops.free}(ctx, value);`]),
      ...(type.kind === "array" ? this.describeArray(type) : this.describeOpaque(name, type)),
    };
  }

  private describeArray({ elemtype, rank, ops }: ManifestArray): Fields {
    const sizes = Array.from({ length: rank }, (_, axis) => `shape[${axis}]`).join(", ");
    return {
      kind: "API_ARRAY",
      data: `{${elementOf(elemtype)}, ${rank}, NULL}`,
      make: this.wrapper("void *", "const void *data, const int64_t *shape", [
        `return ${ops.new}(ctx, data, ${sizes});`,
      ]),
      shape: this.wrapper("const int64_t *", "void *array", [`return ${ops.shape}(ctx, array);`]),
      values: this.wrapper("int", "void *array, void *data", [`return ${ops.values}(ctx, array, data);`]),
    };
  }

  private describeOpaque(name: string, { record, record_array: records }: ManifestOpaque): Fields {
    const [join, fields] = record ? [record.new, record.fields] : [records!.zip, records!.fields];
    const types = fields.map(({ type }) => type);
    const projections = fields.map(({ project, type }) => this.apiFunction(project, [type], [name]));
    return {
      kind: "API_OPAQUE",
      fields: this.typeList(types),
      field_names: strings(fields.map((field) => field.name)),
      projections: `(api_function *const[])${listOf(projections)}`,
      join: this.apiFunction(join, [name], types),
    };
  }

  private describeEntry(name: string, entry: ManifestEntry): Fields {
    const { exports, parameters: items, result } = this.manifest.kenaz.entry_points[name];
    const parameters: Schema = { kind: "tuple", items };
    const [inputs, outputs] = [entry.inputs, entry.outputs].map((list) => list.map(({ type }) => type));
    return {
      name: cString(name),
      exports: strings(exports),
      tuning_params: strings(entry.tuning_params),
      inputs: this.typeList(inputs),
      outputs: this.typeList(outputs),
      call: this.apiFunction(entry.cfun, outputs, inputs),
      input_places: placesOf(parameters),
      output_places: placesOf(result),
      layout: layoutOf(parameters),
    };
  }

  /** Wraps a function that has out-parameters and gives a status, as an `api_function`. */
  private apiFunction(callee: string, outputs: readonly string[], inputs: readonly string[]): string {
    const member = (type: string): string => (this.isScalar(type) ? `as_${type}` : "pointer");
    const cType = (type: string): string =>
      this.isScalar(type) ? C_SCALARS[type] : this.manifest.types[type].ctype;
    const args = [
      "ctx",
      ...outputs.map((_, k) => `&out${k}`),
      ...inputs.map((type, k) => `in[${k}].${member(type)}`),
    ];
    return this.wrapper("int", "union api_value *out, const union api_value *in", [
      "(void)out, (void)in;",
      ...outputs.map((type, k) => `${declare(cType(type), `out${k}`)} = 0;`),
      `const int code = ${callee}(${args.join(", ")});`,
      ...outputs.map((type, k) => `out[${k}].${member(type)} = out${k};`),
      "return code;",
    ]);
  }

  /** Gives the function's name. */
  private wrapper(result: string, parameters: string, body: readonly string[]): string {
    const name = `glue_function_${this.wrappers++}`;
    this.parts.push(
      [`static ${declare(result, name)}(${this.context}, ${parameters}) {`, ...indented(body), "}\n"].join(
        "\n",
      ),
    );
    return name;
  }

  private isScalar(type: string): type is ScalarName {
    return Object.hasOwn(BYTES, type);
  }

  private descriptor(type: string): string {
    return `glue_type_${this.typeNames.indexOf(type)}`;
  }

  private typeList(types: readonly string[]): string {
    return `{${types.length}, (const struct api_type *const[])${listOf(types.map((type) => `&${this.descriptor(type)}`))}}`;
  }
}

/** Defines `glue_program`. */
export const printGlue = (manifest: Manifest, name: string): string => new GluePrinter(manifest).print(name);
