// Arrays of scalars whose memory the caller fills: through a mapping, or from a buffer of its own.

import type { Memory } from "../../devices/device.js";
import { ArgumentError } from "../../errors.js";
import {
  assembleOutput,
  checkDimensions,
  describeSchema,
  elementsIn,
  leafTypes,
  readShape,
  refuse,
} from "../../values/index.js";
import { BYTES, type ScalarName } from "../../ir/scalars.js";
import type { Schema } from "../../ir/signature.js";
import { schemaOf } from "../calls/definition.js";
import { viewAs, type Transfers } from "../memory/transfers.js";
import { isScalarArray, lend } from "./contents.js";
import { wait, type Task } from "../task.js";

export interface ScalarArrayType {
  readonly schema: Schema;
  readonly type: ScalarName;
  readonly shape: readonly number[];
  readonly length: number;
  readonly bytes: number;
}

/** Checks a type and a shape that were given to `method`. */
export function readScalarArrayType(method: string, arrayType: unknown, sizes: unknown): ScalarArrayType {
  const schema = schemaOf(arrayType, method);
  const where = (): string => method;
  if (!isScalarArray(schema)) refuse(where, "the type of an array of scalars", describeSchema(schema));
  const [{ type, rank }] = leafTypes(schema);
  const shape = readShape(sizes, rank, where);
  checkDimensions(schema, shape, where);
  const length = elementsIn(shape);
  return { schema, type, shape, length, bytes: length * BYTES[type] };
}

/** Kernels take a bool's byte to be 0 or 1. */
function normaliseBools(bytes: Uint8Array): void {
  for (let i = 0; i < bytes.length; i++) if (bytes[i] > 1) bytes[i] = 1;
}

export function* fillMapped(
  { schema, type, shape, length }: ScalarArrayType,
  memory: Memory,
  fill: (data: never) => void,
  transfers: Transfers,
): Task {
  const mapping = yield* transfers.map(memory, type, length, "write");
  try {
    // Pooled memory still holds some earlier array.
    mapping.data.fill(0);
    lend("fillArray", fill, assembleOutput(schema, [{ data: viewAs(type, mapping.data, length), shape }]));
    if (type === "bool") normaliseBools(mapping.data);
  } finally {
    yield* wait(mapping.unmap());
  }
}

export function* fillFromRaw(
  { type, bytes }: ScalarArrayType,
  memory: Memory,
  raw: unknown,
  byteOffset: number,
  transfers: Transfers,
): Task {
  const { store } = transfers;
  if (!store.copyRaw)
    throw new ArgumentError("newRawArray needs the opencl or webgpu backend. Use fillArray here.");
  if (bytes === 0) return;
  yield* wait(store.copyRaw(memory, raw, byteOffset, bytes));
  // The caller may change or release its buffer as soon as the promise settles.
  yield* transfers.settle();
  if (type !== "bool") return;
  const flags = new Uint8Array(bytes);
  yield* wait(transfers.read(memory, 0, flags));
  normaliseBools(flags);
  yield* wait(transfers.write(memory, flags));
}
