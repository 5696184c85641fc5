// Buffers within one growable WebAssembly memory. Addresses pass 2^31, so no bitwise operator touches them.

import { OutOfMemoryError, messageOf } from "../../errors.js";
import { HEAP_START, MAX_PAGES, PAGE_BYTES } from "../../emit/wasm/layout.js";
import type { Memory } from "../device.js";
import { FreeList } from "./free-list.js";

/** A cache line, so that threads writing two buffers never share one. */
const ALIGNMENT = 64;
/** A vector access may run past the last buffer. */
const SLACK = 1024;
/** Addresses that differ by a multiple of this compete for a cache set, and make loads wait for stores. */
const ALIAS_PERIOD = 4096;
const STAGGER = 17 * ALIGNMENT;
const STAGGERED_FROM = 8 * ALIAS_PERIOD;
const FIRST_PAGES = 2 * (HEAP_START / PAGE_BYTES);

export const MAX_ALLOCATION = MAX_PAGES * PAGE_BYTES - HEAP_START - SLACK - ALIAS_PERIOD;

export interface Allocation extends Memory {
  readonly address: number;
  /** The range that it reserves. */
  readonly start: number;
  readonly end: number;
}

/**
 * The memories of closed heaps. Only garbage collection frees a memory, and a shared one does nothing to
 * bring that on, so a new heap takes an old memory if there still is one.
 */
const retired: WeakRef<WebAssembly.Memory>[] = [];

/** Works across realms, where `instanceof` does not. */
const isShared = (memory: WebAssembly.Memory): boolean => memory.buffer[Symbol.toStringTag] !== "ArrayBuffer";

function obtainMemory(shared: boolean, mostPages: number): WebAssembly.Memory {
  for (let old = retired.pop(); old; old = retired.pop()) {
    const memory = old.deref();
    if (memory && isShared(memory) === shared) return memory;
  }
  // A shared memory reserves its maximum at once, which a phone may refuse.
  for (let maximum = mostPages; ; maximum >>= 1) {
    try {
      return new WebAssembly.Memory({ initial: FIRST_PAGES, maximum, shared });
    } catch (error) {
      if (maximum >= 2 * FIRST_PAGES) continue;
      throw new OutOfMemoryError(`The cpu backend could not reserve its memory: ${messageOf(error)}`);
    }
  }
}

export class Heap {
  readonly memory: WebAssembly.Memory;
  /** Of the memory below the buffers. Growth may replace it. */
  header: DataView;

  private buffer: ArrayBufferLike;
  private readonly free: FreeList = new FreeList();
  private stagger: number = 0;

  constructor(shared: boolean, mostBytes: number = Infinity) {
    this.memory = obtainMemory(shared, Math.min(MAX_PAGES, mostBytes / PAGE_BYTES));
    this.buffer = this.memory.buffer;
    this.header = new DataView(this.buffer, 0, HEAP_START);
    this.free.give(HEAP_START, this.limit);
  }

  allocate(bytes: number): Allocation {
    if (bytes > MAX_ALLOCATION) throw exhausted(bytes);
    const staggered = bytes >= STAGGERED_FROM;
    const reserved = Math.ceil(bytes / ALIGNMENT) * ALIGNMENT + (staggered ? ALIAS_PERIOD : 0);
    const start = this.free.take(reserved) ?? this.takeGrowing(reserved);
    if (start === undefined) throw exhausted(bytes);
    return { bytes, address: staggered ? this.staggered(start) : start, start, end: start + reserved };
  }

  release({ start, end }: Allocation): void {
    this.free.give(start, end);
  }

  /** Good until the next `allocate`. */
  bytesAt(address: number, length: number): Uint8Array {
    return new Uint8Array(this.buffer, address, length);
  }

  wordsAt({ address, bytes }: Allocation): Int32Array {
    return new Int32Array(this.buffer, address, bytes / 4);
  }

  /** Offers the memory to the next heap. No thread may use it any more. */
  retire(): void {
    retired.push(new WeakRef(this.memory));
  }

  private get limit(): number {
    return this.buffer.byteLength - SLACK;
  }

  private staggered(start: number): number {
    this.stagger = (this.stagger + STAGGER) % ALIAS_PERIOD;
    return start + ((this.stagger + ALIAS_PERIOD - (start % ALIAS_PERIOD)) % ALIAS_PERIOD);
  }

  private takeGrowing(bytes: number): number | undefined {
    const oldLimit = this.limit;
    const needed = Math.ceil((bytes - this.free.freeBefore(oldLimit)) / PAGE_BYTES);
    // Growing interrupts every thread, and pages cost nothing until they are touched.
    const ample = Math.max(needed, Math.ceil(oldLimit / PAGE_BYTES / 4));
    if (!this.grow(ample) && !this.grow(needed)) return undefined;
    this.free.give(oldLimit, this.limit);
    return this.free.take(bytes);
  }

  private grow(pages: number): boolean {
    try {
      this.memory.grow(pages);
    } catch {
      return false;
    }
    this.buffer = this.memory.buffer;
    this.header = new DataView(this.buffer, 0, HEAP_START);
    return true;
  }
}

function exhausted(bytes: number): OutOfMemoryError {
  return new OutOfMemoryError(
    `The cpu backend has no room for ${bytes} more bytes. ` +
      "All arrays of a context share one WebAssembly memory, whose limit is 4 GiB at most, and 1 GiB on a phone.",
  );
}
