// The contents of a device array, apart from the handle that the user holds, and the ways to read them.

import type { Mapping } from "../../devices/device.js";
import { ArgumentError } from "../../errors.js";
import {
  assembleOutput,
  depthOf,
  describeSchema,
  describeValue,
  destinationsOf,
  elementsIn,
  leafTypes,
  refuse,
  type ArrayLeaf,
  type Collection,
} from "../../values/index.js";
import type { Leaf } from "../../ir/program.js";
import { BYTES, type ScalarName } from "../../ir/scalars.js";
import type { Schema } from "../../ir/signature.js";
import { isExclusive, type Allocation } from "../memory/heap.js";
import { viewAs, type Epoch, type Transfers } from "../memory/transfers.js";
import { isPromise, wait, type Task } from "../task.js";

/** One leaf of a device array, with a hold on its memory. */
export class Column {
  readonly kind = "column";

  constructor(
    public allocation: Allocation,
    readonly type: ScalarName,
    readonly shape: readonly number[],
    private readonly epoch: Epoch,
  ) {}

  get length(): number {
    return elementsIn(this.shape);
  }

  /** Its memory, unless the work that was to fill it failed. */
  open(): Allocation {
    if (this.epoch.failure) throw this.epoch.failure;
    return this.allocation;
  }
}

/** Calls the user's function on mapped memory. */
export function lend<R>(method: string, callback: (data: never) => R, data: unknown): R {
  const result = callback(data as never);
  if (!isPromise(result)) return result;
  result.then(undefined, () => {});
  throw new ArgumentError(
    `${method}: the callback returned a promise, but its data is good only until it returns. Make it synchronous.`,
  );
}

export function isScalarArray(schema: Schema): boolean {
  return schema.kind === "array" && (schema.element.kind === "scalar" || isScalarArray(schema.element));
}

export class ArrayContents {
  readonly columns: readonly Column[];
  readonly shape: readonly number[];

  constructor(
    readonly schema: Collection,
    leaves: readonly ArrayLeaf<Allocation>[],
    private readonly transfers: Transfers,
  ) {
    const types = leafTypes(schema);
    const epoch = transfers.stamp();
    this.columns = leaves.map(({ data, shape }, k) => new Column(data, types[k].type, shape, epoch));
    const first = leaves[0]?.shape ?? [0];
    this.shape = Object.freeze(schema.kind === "ragged" ? [first[0] - 1] : first.slice(0, depthOf(schema)));
  }

  release(): void {
    for (const { allocation } of this.columns) this.transfers.heap.release(allocation);
  }

  *values(into: unknown): Task<unknown> {
    const shapes = this.columns.map(({ shape }) => shape);
    if (into === undefined) return yield* this.readPart(this.schema, this.columns, 0, shapes);
    const destinations = destinationsOf(this.schema, shapes, into, () => "values(into)");
    for (const [k, column] of this.columns.entries())
      yield* wait(this.transfers.read(column.open().memory, 0, destinations[k]));
    return into;
  }

  /** An element, or with fewer indices than dimensions, a row. */
  *index(indices: readonly number[]): Task<unknown> {
    const { schema } = this;
    const rank = schema.kind === "ragged" ? 2 + depthOf(schema.element) : depthOf(schema);
    if (indices.length < 1 || indices.length > rank) {
      const wanted = rank === 1 ? "1 index" : `1 to ${rank} indices`;
      refuse(() => "index", `${wanted} for ${describeSchema(schema)}`, String(indices.length));
    }
    if (schema.kind === "array") return yield* this.descend(schema, this.columns, 0, this.shape[0], indices);
    const [offsets, ...data] = this.columns;
    checkIndex(indices[0], this.shape[0]);
    const [start, end] = (yield* this.transfers.download(offsets.open(), "i32", 2, indices[0])) as Int32Array;
    const row: Schema = { kind: "array", element: schema.element, dimension: "_" };
    return yield* this.descend(row, data, start, end - start, indices.slice(1));
  }

  *view<R>(read: (data: never) => R): Task<R> {
    const mappings: Mapping[] = [];
    try {
      const leaves: Leaf[] = [];
      for (const column of this.columns) {
        const { type, length, shape } = column;
        const mapping = yield* this.transfers.map(column.open().memory, type, length, "read");
        mappings.push(mapping);
        leaves.push({ data: viewAs(type, mapping.data, length), shape });
      }
      return lend("view", read, assembleOutput(this.schema, leaves));
    } finally {
      for (const mapping of mappings) yield* wait(mapping.unmap());
    }
  }

  /** The user may write what this gives, so the array first gets memory that it shares with nothing. */
  *raw(): Task<unknown> {
    const { store, heap } = this.transfers;
    if (!store.raw) throw new ArgumentError("valuesRaw needs the opencl or webgpu backend. Use view here.");
    if (!isScalarArray(this.schema))
      refuse(() => "valuesRaw", "an array of scalars", describeSchema(this.schema));
    const [column] = this.columns;
    const shared = column.open();
    if (!isExclusive(shared)) {
      column.allocation = yield* this.transfers.duplicate(shared, column.length * BYTES[column.type]);
      heap.release(shared);
    }
    column.allocation.exposed = true;
    yield* this.transfers.settle();
    return store.raw(column.allocation.memory);
  }

  /** Indexes the `length` rows of `columns` from row `start`. */
  private descend(
    schema: Schema,
    columns: readonly Column[],
    start: number,
    length: number,
    indices: readonly number[],
  ): Task<unknown> {
    let shapes = columns.map(({ shape }) => [length, ...shape.slice(1)]);
    let [part, position] = [schema, start];
    indices.forEach((index, level) => {
      const size = shapes[0]?.[0] ?? 0;
      checkIndex(index, size);
      position = (level === 0 ? position : position * size) + index;
      shapes = shapes.map((shape) => shape.slice(1));
      part = (part as Collection).element;
    });
    return this.readPart(part, columns, position, shapes, Math.max(indices.length, 1));
  }

  /** Reads `shapes` of the columns, from `position` among the places of their first `levels` dimensions. */
  private *readPart(
    schema: Schema,
    columns: readonly Column[],
    position: number,
    shapes: readonly (readonly number[])[],
    levels: number = 1,
  ): Task<unknown> {
    const leaves: Leaf[] = [];
    for (const [k, column] of columns.entries()) {
      const [from, shape] = [column.open(), shapes[k]];
      const start = position * elementsIn(column.shape.slice(levels));
      if (shape.length === 0) leaves.push(yield* this.transfers.readScalar(from, column.type, start));
      else
        leaves.push({
          data: yield* this.transfers.download(from, column.type, elementsIn(shape), start),
          shape,
        });
    }
    return assembleOutput(schema, leaves);
  }
}

function checkIndex(index: number, size: number): void {
  if (Number.isInteger(index) && index >= 0 && index < size) return;
  throw new ArgumentError(`Index ${describeValue(index)} is out of bounds for a dimension of size ${size}.`);
}
