// Takes a value apart along its schema. An array comes either as columns (typed arrays, tensors and device
// arrays, in tuples and records) or as rows (a plain array); both become one leaf for each scalar field.

import type { Leaf } from "../ir/program.js";
import { TYPED_ARRAYS, type ScalarName, type TypedArray } from "../ir/scalars.js";
import type { Schema } from "../ir/signature.js";
import { UNKNOWN, type ArrayLeaf, type Foreign } from "./leaves.js";
import {
  convertLeaves,
  depthOf,
  describeSchema,
  keyOf,
  leafCount,
  leafTypes,
  nest,
  type Product,
} from "./schema.js";
import { isTensor, readColumn } from "./tensors.js";
import {
  checkCount,
  checkOffsets,
  describeValue,
  elementsIn,
  isPromise,
  readScalar,
  readScalars,
  refuse,
  type Where,
} from "./values.js";

type At = (i: number) => string;
type Fields = Readonly<Record<string | number, unknown>>;

const stepTo = (key: string | number): string => (typeof key === "number" ? `[${key}]` : `.${key}`);
const isObject = (value: unknown): value is Fields => typeof value === "object" && value !== null;

function fits(schema: Product, value: unknown): value is Fields {
  if (schema.kind === "tuple") return Array.isArray(value) && value.length === schema.items.length;
  return isObject(value) && !Array.isArray(value) && !ArrayBuffer.isView(value) && !isPromise(value);
}

function refuseValue(where: Where, schema: Schema, value: unknown): never {
  refuse(where, describeSchema(schema), describeValue(value));
}

export class Reader<D> {
  constructor(private readonly foreign?: Foreign<D>) {}

  /** Shapes may hold `UNKNOWN`, and are not yet compared with the schema's dimensions. */
  value(schema: Schema, value: unknown, where: Where): readonly Leaf<D | TypedArray>[] {
    if (schema.kind === "scalar") return [readScalar(schema.type, value, where)];
    if (schema.kind === "array") return this.array(schema.element, value, where);
    if (schema.kind === "ragged")
      return this.resident(schema, value, where) ?? this.ragged(schema, value, where);
    return this.fields(schema, value, where, (item, field, at) => this.value(item, field, at));
  }

  private fields<T>(
    schema: Product,
    value: unknown,
    where: Where,
    read: (item: Schema, field: unknown, where: Where) => readonly T[],
  ): T[] {
    if (!fits(schema, value)) refuseValue(where, schema, value);
    return schema.items.flatMap((item, k) => {
      const key = keyOf(schema, k);
      return read(item, value[key], () => where() + stepTo(key));
    });
  }

  private open(value: unknown, where: Where): ReturnType<Foreign<D>["open"]> {
    return isObject(value) && !ArrayBuffer.isView(value) ? this.foreign?.open(value, where) : undefined;
  }

  private resident(schema: Schema, value: unknown, where: Where): readonly ArrayLeaf<D>[] | undefined {
    const opened = this.open(value, where);
    if (!opened) return undefined;
    return (
      convertLeaves(schema, opened.schema, opened.leaves) ??
      refuse(where, describeSchema(schema), `a device array of type ${describeSchema(opened.schema)}`)
    );
  }

  private array(element: Schema, value: unknown, where: Where): readonly ArrayLeaf<D | TypedArray>[] {
    if (this.isRows(element, value, where)) return this.rows(element, value, (i) => `${where()}[${i}]`);
    const leaves = this.columns(element, 1, value, where);
    const other = leaves.find((leaf) => leaf.shape[0] !== leaves[0].shape[0]);
    if (other) refuse(where, "columns of one length", `lengths ${leaves[0].shape[0]} and ${other.shape[0]}`);
    return leaves;
  }

  private isRows(element: Schema, value: unknown, where: Where): value is readonly unknown[] {
    return Array.isArray(value) && !this.startsWithColumn(element, 1, value, where);
  }

  /** Tells a tuple of columns from a list of rows, where the first field lies one level deeper. */
  private startsWithColumn(element: Schema, rank: number, value: unknown, where: Where): boolean {
    if (element.kind === "array") return this.startsWithColumn(element.element, rank + 1, value, where);
    const opened = this.open(value, where);
    if (opened) return depthOf(opened.schema) >= rank;
    if (element.kind === "scalar" || element.kind === "ragged")
      return ArrayBuffer.isView(value) || isTensor(value);
    const first = element.items.findIndex((item) => leafCount(item) > 0);
    if (first < 0 || !isObject(value) || ArrayBuffer.isView(value)) return false;
    return this.startsWithColumn(element.items[first], rank, value[keyOf(element, first)], where);
  }

  private columns(
    element: Schema,
    rank: number,
    value: unknown,
    where: Where,
  ): readonly ArrayLeaf<D | TypedArray>[] {
    if (element.kind === "array") return this.columns(element.element, rank + 1, value, where);
    const schema = nest(element, rank);
    const resident = this.resident(schema, value, where);
    if (resident) return resident;
    if (element.kind === "scalar") return [readColumn(element.type, rank, value, where)];
    if (element.kind === "ragged" || !fits(element, value)) refuseValue(where, schema, value);
    return this.fields(element, value, where, (item, field, at) => this.columns(item, rank, field, at));
  }

  private rows(element: Schema, rows: readonly unknown[], at: At): ArrayLeaf<D | TypedArray>[] {
    if (element.kind === "scalar")
      return [{ data: readScalars(element.type, rows, at), shape: [rows.length] }];
    if (element.kind === "ragged")
      refuse(() => at(0), "no ragged array inside another", describeSchema(element));
    if (element.kind === "array") return this.rectangle(element.element, rows, at);
    const unfit = rows.findIndex((row) => !fits(element, row));
    if (unfit >= 0) refuseValue(() => at(unfit), element, rows[unfit]);
    return element.items.flatMap((item, k) => {
      const key = keyOf(element, k);
      const fields = rows.map((row) => (row as Fields)[key]);
      return this.rows(item, fields, (i) => at(i) + stepTo(key));
    });
  }

  private rectangle(element: Schema, rows: readonly unknown[], at: At): ArrayLeaf<D | TypedArray>[] {
    const { offsets, leaves } = this.joinRows(element, rows, at);
    const width = rows.length > 0 ? offsets[1] : UNKNOWN;
    for (let i = 1; i < rows.length; i++) {
      const length = offsets[i + 1] - offsets[i];
      if (length === width) continue;
      refuse(
        () => at(i),
        `a row of length ${width}, like the first (uneven rows need \`ragged\`)`,
        `${length}`,
      );
    }
    return leaves.map(({ data, shape }) => ({ data, shape: [rows.length, width, ...shape.slice(1)] }));
  }

  /** Lays arrays of `element` end to end. */
  private joinRows(
    element: Schema,
    rows: readonly unknown[],
    at: At,
  ): { offsets: Int32Array; leaves: ArrayLeaf<D | TypedArray>[] } {
    const offsets = new Int32Array(rows.length + 1);
    const advance = (i: number, length: number): void => {
      checkCount(offsets[i] + length, () => at(i));
      offsets[i + 1] = offsets[i] + length;
    };
    if (rows.findIndex((row, i) => !this.isRows(element, row, () => at(i))) < 0) {
      const all: unknown[] = [];
      (rows as unknown[][]).forEach((row, i) => {
        advance(i, row.length);
        for (const item of row) all.push(item);
      });
      const atItem = (k: number): string => {
        const i = offsets.findIndex((offset) => offset > k) - 1;
        return `${at(i)}[${k - offsets[i]}]`;
      };
      return { offsets, leaves: this.rows(element, all, atItem) };
    }
    const read = Array.from(rows, (row, i) => this.array(element, row, () => at(i)));
    read.forEach((leaves, i) => advance(i, leaves[0]?.shape[0] ?? 0));
    const column = (k: number): ArrayLeaf<D | TypedArray>[] => read.map((leaves) => leaves[k]);
    return { offsets, leaves: leafTypes(element).map(({ type }, k) => this.join(type, column(k), at)) };
  }

  private join(
    type: ScalarName,
    parts: readonly ArrayLeaf<D | TypedArray>[],
    at: At,
  ): ArrayLeaf<D | TypedArray> {
    const shape = parts[0].shape.map((_, level): number => (level === 0 ? 0 : UNKNOWN));
    parts.forEach((part, i) => {
      shape[0] += part.shape[0];
      for (let level = 1; level < shape.length; level++) {
        const size = part.shape[level];
        if (shape[level] === UNKNOWN) shape[level] = size;
        if (size === UNKNOWN || size === shape[level]) continue;
        refuse(() => at(i), `rows of length ${shape[level]}, like those before (no uneven rows)`, `${size}`);
      }
    });
    checkCount(elementsIn(shape), () => at(parts.length - 1));
    if (this.foreign && !parts.every((part) => ArrayBuffer.isView(part.data))) {
      return { data: this.foreign.join(type, parts), shape };
    }
    const data = new TYPED_ARRAYS[type](elementsIn(shape));
    let end = 0;
    for (const part of parts as ArrayLeaf<TypedArray>[]) {
      data.set(part.data as never, end);
      end += part.data.length;
    }
    return { data, shape };
  }

  private ragged(
    schema: Schema & { kind: "ragged" },
    value: unknown,
    where: Where,
  ): ArrayLeaf<D | TypedArray>[] {
    if (Array.isArray(value)) {
      const { offsets, leaves } = this.joinRows(schema.element, value, (i) => `${where()}[${i}]`);
      return [{ data: offsets, shape: [offsets.length] }, ...leaves];
    }
    if (!isObject(value) || !("offsets" in value)) {
      refuse(where, `${describeSchema(schema)}, as rows or as { offsets, data }`, describeValue(value));
    }
    const atOffsets = (): string => `${where()}.offsets`;
    const [{ data, shape }] = this.array({ kind: "scalar", type: "i32" }, value.offsets, atOffsets);
    const leaves = this.array(schema.element, value.data, () => `${where()}.data`);
    const check = (offsets: Int32Array): void => checkOffsets(offsets, leaves[0]?.shape[0] ?? 0, atOffsets);
    if (this.foreign && !ArrayBuffer.isView(data)) {
      return [{ data: this.foreign.checked({ data: data as D, shape }, check), shape }, ...leaves];
    }
    check(data as Int32Array);
    return [{ data, shape }, ...leaves];
  }
}
