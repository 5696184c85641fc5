// Turns the leaves that an engine gives into what users get.

import { OutOfMemoryError } from "../../errors.js";
import type { Leaf } from "../../ir/program.js";
import { BYTES, type TypedArray } from "../../ir/scalars.js";
import type { Schema } from "../../ir/signature.js";
import { destinationsOf } from "../../values/destinations.js";
import { type ArrayLeaf, assembleOutput, assembleWith, elementsIn, leafTypes } from "../../values/index.js";
import { keyOf, leafCount } from "../../values/schema.js";
import type { Where } from "../../values/values.js";
import { ArrayContents } from "../arrays/contents.js";
import { ArrayHandle, type Owner } from "../arrays/device-array.js";
import type { Allocation } from "../memory/heap.js";
import { newTypedArray, type Transfers } from "../memory/transfers.js";
import { type Task, wait } from "../task.js";

/** A result that fills less of its buffer than this moves out: the copy is cheap beside the work that made it. */
const SPARSE_FRACTION = 1 / 8;
const SPARSE_MIN_BYTES = 4096;

/** Brings the leaves to the host, and releases them. */
export function* toHost(
  schema: Schema,
  leaves: readonly Leaf<Allocation>[],
  transfers: Transfers,
): Task<unknown> {
  try {
    const types = leafTypes(schema);
    const host: Leaf[] = [];
    for (let k = 0; k < leaves.length; k++) {
      const leaf = leaves[k];
      if (typeof leaf !== "object") {
        host.push(leaf);
        continue;
      }
      const data = newTypedArray(types[k].type, elementsIn(leaf.shape));
      const reading = transfers.read(leaf.data.memory, 0, data);
      if (reading) yield reading;
      host.push({ data, shape: leaf.shape });
    }
    return assembleOutput(schema, host);
  } finally {
    transfers.heap.releaseLeaves(leaves);
  }
}

/** As `toHost`, with each array in the caller's own, at the same place in `into`. Nothing is written unless all fit. */
export function* toHostInto(
  into: unknown,
  schema: Schema,
  leaves: readonly Leaf<Allocation>[],
  transfers: Transfers,
): Task<unknown> {
  try {
    const reads: [Allocation, TypedArray][] = [];
    let at = 0;
    const visit = (part: Schema, given: unknown, where: Where): unknown => {
      if (part.kind === "scalar") return leaves[at++];
      if (part.kind === "array" || part.kind === "ragged") {
        const own = leaves.slice(at, (at += leafCount(part))) as ArrayLeaf<Allocation>[];
        destinationsOf(
          part,
          own.map(({ shape }) => shape),
          given,
          where,
        ).forEach((data, k) => reads.push([own[k].data, data]));
        return given;
      }
      const items = part.items.map((item, k) => {
        const key = keyOf(part, k);
        return [
          key,
          visit(
            item,
            (given as Record<string, unknown> | null | undefined)?.[key],
            () => `${where()}[${JSON.stringify(key)}]`,
          ),
        ];
      });
      return part.kind === "tuple" ? items.map(([, value]) => value) : Object.fromEntries(items);
    };
    const result = visit(schema, into, () => "runInto: into");
    for (const [{ memory }, data] of reads) yield* wait(transfers.read(memory, 0, data));
    return result;
  } finally {
    transfers.heap.releaseLeaves(leaves);
  }
}

/** Hands the leaves over to device arrays. */
export function* toResident(
  schema: Schema,
  leaves: Leaf<Allocation>[],
  transfers: Transfers,
  owner: Owner,
): Task<unknown> {
  try {
    const types = leafTypes(schema);
    for (let k = 0; k < leaves.length; k++) {
      const leaf = leaves[k];
      if (typeof leaf !== "object") continue;
      const bytes = elementsIn(leaf.shape) * BYTES[types[k].type];
      if (leaf.data.exposed || isSparse(leaf.data, bytes)) leaves[k] = yield* moveOut(leaf, bytes, transfers);
    }
    transfers.store.flush();
  } catch (error) {
    transfers.heap.releaseLeaves(leaves);
    throw error;
  }
  return assembleWith(
    schema,
    leaves,
    (array, own) => new ArrayHandle(owner, new ArrayContents(array, own, transfers)),
  );
}

function isSparse(allocation: Allocation, used: number): boolean {
  return allocation.bytes >= SPARSE_MIN_BYTES && used < allocation.bytes * SPARSE_FRACTION;
}

function* moveOut(
  leaf: ArrayLeaf<Allocation>,
  bytes: number,
  transfers: Transfers,
): Task<ArrayLeaf<Allocation>> {
  try {
    const data = yield* transfers.duplicate(leaf.data, bytes);
    transfers.heap.release(leaf.data);
    return { data, shape: leaf.shape };
  } catch (error) {
    // Saving memory is no reason to run out of it.
    if (error instanceof OutOfMemoryError && !leaf.data.exposed) return leaf;
    throw error;
  }
}
