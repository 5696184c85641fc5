// Carries one call's arguments from the moment it is made to the moment the device takes them.

import { OutOfMemoryError } from "../../errors.js";
import { elementsIn, type ArrayLeaf, type Foreign, type Where } from "../../values/index.js";
import type { Leaf } from "../../ir/program.js";
import type { ScalarName, TypedArray } from "../../ir/scalars.js";
import { openArray } from "../arrays/device-array.js";
import type { Allocation } from "../memory/heap.js";
import { newTypedArray, type Transfers } from "../memory/transfers.js";
import type { Session } from "./session.js";
import type { Column } from "../arrays/contents.js";
import type { Task } from "../task.js";

/** The caller's typed array, until it has been sent or `detach` has copied it. */
interface Borrowed {
  readonly kind: "borrowed";
  data: TypedArray | undefined;
  failure?: unknown;
}

/** Rows that lie apart, some of them on the device. */
interface Joined {
  readonly kind: "joined";
  readonly type: ScalarName;
  readonly parts: readonly ArrayLeaf<Source>[];
}

/** A ragged array's offsets, which are on the device and have not been seen. */
interface Unchecked {
  readonly kind: "unchecked";
  readonly offsets: ArrayLeaf<Source>;
  check(offsets: Int32Array): void;
}

export type Source = Column | Borrowed | Joined | Unchecked;

export class Arguments implements Foreign<Source> {
  leaves: readonly Leaf<Source>[] = [];
  /** Whether any is a device array. */
  onDevice: boolean = false;
  private readonly borrowed: Borrowed[] = [];

  constructor(private readonly session: Session) {}

  open(value: object, where: Where): ReturnType<Foreign<Source>["open"]> {
    const contents = openArray(value, this.session, where);
    this.onDevice ||= contents !== undefined;
    return (
      contents && {
        schema: contents.schema,
        leaves: contents.columns.map((data) => ({ data, shape: data.shape })),
      }
    );
  }

  join(type: ScalarName, parts: readonly ArrayLeaf<Source | TypedArray>[]): Source {
    return { kind: "joined", type, parts: parts.map((part) => this.borrow(part)) };
  }

  checked(offsets: ArrayLeaf<Source>, check: (offsets: Int32Array) => void): Source {
    return { kind: "unchecked", offsets, check };
  }

  accept(leaves: readonly Leaf<Source | TypedArray>[]): void {
    this.leaves = leaves.map((leaf) => (typeof leaf === "object" ? this.borrow(leaf) : leaf));
  }

  /** Copies what the device has not taken yet, so that the caller may reuse its arrays. */
  detach(): void {
    for (const source of this.borrowed) {
      try {
        source.data = source.data?.slice();
      } catch {
        source.data = undefined;
        source.failure = new OutOfMemoryError(
          "Out of memory: the host has no room for a copy of an argument.",
        );
      }
    }
  }

  /** The arguments in the device's memory, with a hold on each. */
  *load(transfers: Transfers): Task<Leaf<Allocation>[]> {
    const { heap } = transfers;
    const loaded: Leaf<Allocation>[] = [];
    try {
      for (const leaf of this.leaves) {
        if (typeof leaf !== "object") {
          loaded.push(leaf);
          continue;
        }
        const { data: source, shape } = leaf;
        if (source.kind === "column") {
          loaded.push({ data: heap.retain(source.open()), shape });
        } else if (source.kind === "borrowed") {
          const bytes = source.data?.byteLength ?? 0;
          const data = heap.reuse(bytes) ?? (yield* heap.allocate(bytes));
          loaded.push({ data, shape });
          // Taken only now that there is memory for it: `detach` may have replaced it meanwhile.
          const writing = transfers.write(data.memory, take(source));
          if (writing) yield writing;
        } else {
          loaded.push({ data: yield* transfers.upload(yield* gather(source, transfers)), shape });
        }
      }
      return loaded;
    } catch (error) {
      heap.releaseLeaves(loaded);
      throw error;
    }
  }

  private borrow({ data, shape }: ArrayLeaf<Source | TypedArray>): ArrayLeaf<Source> {
    if (!ArrayBuffer.isView(data)) return { data, shape };
    const source: Borrowed = { kind: "borrowed", data };
    this.borrowed.push(source);
    return { data: source, shape };
  }
}

function take(source: Borrowed): TypedArray {
  const { data } = source;
  if (!data) throw source.failure;
  source.data = undefined;
  return data;
}

/** The contents, on the host. */
function* gather(source: Source, transfers: Transfers): Task<TypedArray> {
  if (source.kind === "column") return yield* transfers.download(source.open(), source.type, source.length);
  if (source.kind === "borrowed") return take(source);
  if (source.kind === "unchecked") {
    const offsets = yield* gather(source.offsets.data, transfers);
    source.check(offsets as Int32Array);
    return offsets;
  }
  const whole = newTypedArray(
    source.type,
    source.parts.reduce((sum, { shape }) => sum + elementsIn(shape), 0),
  );
  let end = 0;
  for (const part of source.parts) {
    const data = yield* gather(part.data, transfers);
    whole.set(data as never, end);
    end += data.length;
  }
  return whole;
}
