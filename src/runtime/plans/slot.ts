import { isExclusive, type Allocation } from "../memory/heap.js";
import type { Transfers } from "../memory/transfers.js";
import type { Task } from "../task.js";

/** One of a plan's buffers. Slots may share memory. */
export class Slot {
  allocation: Allocation | undefined = undefined;
  /** How much of the allocation is this slot's data. */
  private bytes: number = 0;

  constructor(private readonly transfers: Transfers) {}

  /** Takes over a hold on `allocation`, and gives up the one that it had. */
  set(allocation: Allocation | undefined, bytes: number): void {
    const old = this.allocation;
    this.allocation = allocation;
    this.bytes = bytes;
    if (old) this.transfers.heap.release(old);
  }

  clear(): void {
    this.set(undefined, 0);
  }

  /** The old memory goes first, so that it can serve again. */
  allocate(bytes: number): Task | undefined {
    this.clear();
    this.set(this.transfers.heap.reuse(bytes), bytes);
    return this.allocation ? undefined : this.prepare(true);
  }

  share(from: Slot, bytes: number = from.bytes): void {
    const { allocation } = from;
    this.set(allocation && this.transfers.heap.retain(allocation), bytes);
  }

  isReady(written: boolean): boolean {
    return this.allocation !== undefined && (!written || isExclusive(this.allocation));
  }

  /** Gives the slot memory if it has none, and memory of its own if it is to be written. */
  *prepare(written: boolean): Task {
    if (this.isReady(written)) return;
    const { allocation, bytes, transfers } = this;
    this.set(
      yield* allocation ? transfers.duplicate(allocation, bytes) : transfers.heap.allocate(bytes),
      bytes,
    );
  }
}
