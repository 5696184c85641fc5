// Moves data to, from and within a device, counts it, and notes which results a queued failure has spoilt.

import type { Awaitable, Mapping, Memory } from "../../devices/device.js";
import { OutOfMemoryError } from "../../errors.js";
import { BYTES, TYPED_ARRAYS, type ScalarName, type ScalarValue, type TypedArray } from "../../ir/scalars.js";
import type { Log } from "../config/log.js";
import { isPromise, wait, type Task } from "../task.js";
import { Heap, type Allocation, type Store } from "./heap.js";

/**
 * The work queued between two waits for the device. A driver reports a failure only at the next wait, and
 * does not say which command it was, so it counts against every array made in that time.
 */
export interface Epoch {
  failure?: unknown;
  hasArrays?: boolean;
}

export const bytesOf = (data: TypedArray): Uint8Array =>
  new Uint8Array(data.buffer, data.byteOffset, data.byteLength);

export function viewAs(type: ScalarName, bytes: Uint8Array, length: number): TypedArray {
  return new TYPED_ARRAYS[type](bytes.buffer as ArrayBuffer, bytes.byteOffset, length);
}

export function newTypedArray(type: ScalarName, length: number): TypedArray {
  try {
    return new TYPED_ARRAYS[type](length);
  } catch {
    throw new OutOfMemoryError(`Out of memory: the host has no room for ${length} elements of ${type}.`);
  }
}

export class Transfers {
  readonly heap: Heap;
  bytesToDevice: number = 0;
  bytesFromDevice: number = 0;
  /** While `runSync` runs. Nothing may then answer with a promise. */
  blocking: boolean = false;
  private epoch: Epoch = {};
  /** A failure of arrays already handed out, which the next `sync` must report. */
  private unreported?: unknown;
  private readonly word: Uint8Array = new Uint8Array(new ArrayBuffer(8));

  /** `mapsInPlace` says that a mapping is the memory itself, and so moves no bytes. */
  constructor(
    readonly store: Store,
    private readonly mapsInPlace: boolean,
    limit: number,
    log: Log,
  ) {
    this.heap = new Heap(store, limit, log, () => this.settle());
  }

  /** The epoch of an array that is made now. */
  stamp(): Epoch {
    this.epoch.hasArrays = true;
    return this.epoch;
  }

  /** Runs a device operation that waits for all earlier work. */
  confirm<T>(operation: () => Awaitable<T>): Awaitable<T> {
    try {
      const result = operation();
      return isPromise(result) ? (result as Promise<T>).then(this.pass, this.fail) : this.pass(result);
    } catch (error) {
      return this.fail(error);
    }
  }

  settle(): Task {
    return wait(this.confirm(() => this.store.sync()));
  }

  /** As `settle`, but also throws a failure that some other wait has met since the last `sync`. */
  *sync(): Task {
    try {
      yield* this.settle();
      if (this.unreported) throw this.unreported;
    } finally {
      this.unreported = undefined;
    }
  }

  /** New memory, as `fill` leaves it. If that fails, none is held. */
  *create(bytes: number, fill: (memory: Memory) => Task): Task<Allocation> {
    const allocation = yield* this.heap.allocate(bytes);
    try {
      yield* fill(allocation.memory);
      return allocation;
    } catch (error) {
      this.heap.release(allocation);
      throw error;
    }
  }

  upload(data: TypedArray): Task<Allocation> {
    return this.create(data.byteLength, (memory) => wait(this.write(memory, data)));
  }

  duplicate(from: Allocation, bytes: number): Task<Allocation> {
    return this.create(bytes, (to) =>
      wait(bytes > 0 ? this.store.copy(to, from.memory, bytes, this.blocking) : undefined),
    );
  }

  /** Has finished with `data` when it returns. */
  write(memory: Memory, data: TypedArray): Awaitable<void> {
    if (data.length === 0) return;
    this.bytesToDevice += data.byteLength;
    return this.store.write(memory, bytesOf(data));
  }

  /** Fills `into` from element `start`. */
  read(memory: Memory, start: number, into: TypedArray): Awaitable<void> {
    if (into.length === 0) return;
    this.bytesFromDevice += into.byteLength;
    return this.confirm(() => this.store.read(memory, start * into.BYTES_PER_ELEMENT, bytesOf(into)));
  }

  *download(from: Allocation, type: ScalarName, length: number, start: number = 0): Task<TypedArray> {
    const data = newTypedArray(type, length);
    yield* wait(this.read(from.memory, start, data));
    return data;
  }

  *readScalar(from: Allocation, type: ScalarName, index: number): Task<ScalarValue> {
    const word = viewAs(type, this.word, 1);
    const reading = this.read(from.memory, index, word);
    if (reading) yield reading;
    return type === "bool" ? word[0] !== 0 : word[0];
  }

  *map(memory: Memory, type: ScalarName, length: number, mode: "read" | "write"): Task<Mapping> {
    const bytes = length * BYTES[type];
    if (bytes === 0) return { data: new Uint8Array(0), unmap: () => {} };
    if (!this.mapsInPlace) this[mode === "read" ? "bytesFromDevice" : "bytesToDevice"] += bytes;
    const map = (): Awaitable<Mapping> => this.store.map(memory, bytes, mode);
    return yield* wait(mode === "read" ? this.confirm(map) : map());
  }

  private readonly pass = <T>(result: T): T => {
    if (this.epoch.hasArrays) this.epoch = {};
    return result;
  };

  private readonly fail = (error: unknown): never => {
    this.epoch.failure = error;
    if (this.epoch.hasArrays) this.unreported = error;
    this.epoch = {};
    // A pooled constant may never have been written.
    this.heap.emptyPool();
    throw error;
  };
}
