// Memory that no array holds, kept for the next call: fresh pages cost as much as most kernels.

import type { Memory } from "../../devices/device.js";

/** A size class, or the data of the constant that the memory still holds. */
export type PoolKey = number | object;

const SMALLEST_CLASS = 256;
const MAX_PIECES = 1024;
/** Memory goes back to the device once it has lain unused for this long, and for a whole sweep of calls. */
const MAX_IDLE_MILLISECONDS = 10_000;

interface Piece {
  readonly memory: Memory;
  /** Counts up with each `put`. */
  readonly order: number;
}

/** Eight classes to each power of two, so at most an eighth is wasted. */
export function sizeClass(bytes: number): number {
  if (bytes <= SMALLEST_CLASS) return SMALLEST_CLASS;
  const step = bytes < 2 ** 32 ? 1 << (28 - Math.clz32(bytes)) : 2 ** (Math.floor(Math.log2(bytes)) - 3);
  return Math.ceil(bytes / step) * step;
}

export class Pool {
  bytes: number = 0;
  private pieces: number = 0;
  private puts: number = 0;
  private lastSweep: { readonly time: number; readonly puts: number } = { time: performance.now(), puts: 0 };
  /** Each stack has its oldest piece first. */
  private readonly stacks: Map<PoolKey, Piece[]> = new Map();

  constructor(private readonly release: (memory: Memory) => void) {}

  /** The piece used last, which is the likeliest to be in the processor's cache. */
  take(key: PoolKey): Memory | undefined {
    const stack = this.stacks.get(key);
    return stack?.length ? this.remove(key, stack, stack.pop() as Piece) : undefined;
  }

  put(key: PoolKey, memory: Memory): void {
    const piece = { memory, order: this.puts++ };
    const stack = this.stacks.get(key);
    if (stack) stack.push(piece);
    else this.stacks.set(key, [piece]);
    this.bytes += memory.bytes;
    this.pieces++;
  }

  /** Releases the oldest pieces until at most `bytes` remain. */
  shrinkTo(bytes: number): void {
    while (this.pieces > MAX_PIECES || this.bytes > Math.max(bytes, 0)) this.releaseOldest(Infinity);
  }

  /** Releases what has not been used since the last sweep, if that was long ago. */
  sweep(): void {
    const time = performance.now();
    if (time - this.lastSweep.time < MAX_IDLE_MILLISECONDS) return;
    while (this.releaseOldest(this.lastSweep.puts));
    this.lastSweep = { time, puts: this.puts };
  }

  private releaseOldest(before: number): boolean {
    let oldest: [PoolKey, Piece[]] | undefined;
    for (const [key, stack] of this.stacks) {
      if (stack.length > 0 && stack[0].order < (oldest?.[1][0].order ?? before)) oldest = [key, stack];
    }
    if (!oldest) return false;
    const [key, stack] = oldest;
    this.release(this.remove(key, stack, stack.shift() as Piece));
    return true;
  }

  private remove(key: PoolKey, stack: readonly Piece[], { memory }: Piece): Memory {
    if (stack.length === 0 && typeof key === "object") this.stacks.delete(key);
    this.bytes -= memory.bytes;
    this.pieces--;
    return memory;
  }
}
