// Who holds which memory: reference counts, the limit and the counters, over the pool.

import type { Device, Memory } from "../../devices/device.js";
import { OutOfMemoryError } from "../../errors.js";
import type { Leaf } from "../../ir/program.js";
import type { TypedArray } from "../../ir/scalars.js";
import type { Log } from "../config/log.js";
import { wait, type Task } from "../task.js";
import { Pool, sizeClass } from "./pool.js";

/** The part of a device that holds data. The reference backend has no more than this. */
export type Store = Omit<Device, "target" | "identity" | "print" | "build" | "launch">;

export interface Allocation {
  readonly memory: Memory;
  /** As many as were asked for. The memory may have more. */
  readonly bytes: number;
  holders: number;
  /** The data of the program's constant that it holds. It is never written again. */
  constant: TypedArray | undefined;
  /** Whether the user has its raw handle, and so may write it at any time. */
  exposed: boolean;
}

/** Whether its one holder may write it. */
export const isExclusive = (allocation: Allocation): boolean =>
  allocation.holders === 1 && !allocation.constant;

/** The pool holds at most this much, or twice the peak: one call may need several size classes in turn. */
const POOL_FLOOR_BYTES = 16 * 2 ** 20;
const CALLS_PER_SWEEP = 64;

export class Heap {
  liveBytes: number = 0;
  peakBytes: number = 0;
  reservedBytes: number = 0;
  private calls: number = 0;
  private readonly largest: number;
  private readonly pool: Pool = new Pool((memory) => {
    this.reservedBytes -= memory.bytes;
    this.store.release(memory);
  });
  /** The constants that have holders. The others wait in the pool. */
  private readonly constants: Map<TypedArray, Allocation> = new Map();

  constructor(
    private readonly store: Store,
    private readonly limit: number,
    private readonly log: Log,
    /** Waits for queued work. */
    private readonly settle: () => Task,
  ) {
    this.largest = Math.floor(store.maxAllocation / 16) * 16;
  }

  /** How many more bytes the limit allows. */
  get room(): number {
    return this.limit - this.liveBytes;
  }

  /** Memory of unknown contents, with one holder. */
  *allocate(bytes: number): Task<Allocation> {
    return this.reuse(bytes) ?? this.hold(yield* this.reserve(bytes), bytes);
  }

  /** `allocate`, if the pool has memory that fits. */
  reuse(bytes: number): Allocation | undefined {
    this.checkRoom(bytes);
    const memory = this.pool.take(this.classOf(bytes));
    return memory && this.hold(memory, bytes);
  }

  /** One more hold on a constant, if the device still has it. */
  findConstant(data: TypedArray): Allocation | undefined {
    const held = this.constants.get(data);
    if (held) return this.retain(held);
    this.checkRoom(data.byteLength);
    const memory = this.pool.take(data);
    return memory && this.keepConstant(data, this.hold(memory, data.byteLength));
  }

  keepConstant(data: TypedArray, allocation: Allocation): Allocation {
    allocation.constant = data;
    this.constants.set(data, allocation);
    return allocation;
  }

  retain(allocation: Allocation): Allocation {
    allocation.holders++;
    return allocation;
  }

  release(allocation: Allocation): void {
    if (--allocation.holders > 0) return;
    const { memory, bytes, constant } = allocation;
    this.liveBytes -= bytes;
    if (constant) this.constants.delete(constant);
    this.pool.put(constant ?? this.classOf(bytes), memory);
    this.pool.shrinkTo(Math.max(POOL_FLOOR_BYTES, 2 * this.peakBytes));
  }

  releaseLeaves(leaves: readonly Leaf<Allocation>[]): void {
    for (const leaf of leaves) if (typeof leaf === "object") this.release(leaf.data);
  }

  /** Marks the end of a call. */
  age(): void {
    if (++this.calls % CALLS_PER_SWEEP === 0) this.pool.sweep();
  }

  emptyPool(): void {
    this.pool.shrinkTo(0);
  }

  /** Past the device's largest allocation, the size is left for the device to refuse in its own words. */
  private classOf(bytes: number): number {
    const { largest } = this;
    return bytes > largest ? Math.ceil(bytes / 16) * 16 : Math.min(sizeClass(bytes), largest);
  }

  private checkRoom(bytes: number): void {
    if (bytes <= this.room) return;
    throw new OutOfMemoryError(
      `Out of memory: ${bytes} more bytes, with ${this.liveBytes} in use, would pass the memoryLimit of ${this.limit}.`,
    );
  }

  private hold(memory: Memory, bytes: number): Allocation {
    this.liveBytes += bytes;
    this.peakBytes = Math.max(this.peakBytes, this.liveBytes);
    return { memory, bytes, holders: 1, constant: undefined, exposed: false };
  }

  private *reserve(bytes: number): Task<Memory> {
    const size = this.classOf(bytes);
    this.pool.shrinkTo(this.limit - size - (this.reservedBytes - this.pool.bytes));
    this.log?.(`Allocating ${size} bytes, with ${this.liveBytes} in use and ${this.pool.bytes} pooled.`);
    let memory: Memory;
    try {
      memory = yield* wait(this.store.allocate(size));
    } catch (error) {
      if (!(error instanceof OutOfMemoryError) || this.pool.bytes === 0 || size > this.store.maxAllocation)
        throw error;
      this.log?.("Out of memory: emptying the pool to try again.");
      this.emptyPool();
      // Released memory is only free once the work queued on it is done.
      yield* this.settle();
      memory = yield* wait(this.store.allocate(size));
    }
    this.reservedBytes += memory.bytes;
    return memory;
  }
}
