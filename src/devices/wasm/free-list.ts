// Which ranges of addresses are free. Neighbours merge, and ranges are binned by size so that taking one
// does not slow down as they multiply.

/** How many ranges that may be too small are tried before a larger one is split. */
const MAX_TRIES = 16;

const binOf = (bytes: number): number => 31 - Math.clz32(bytes);

export class FreeList {
  private readonly endOf: Map<number, number> = new Map();
  private readonly startOf: Map<number, number> = new Map();
  /** Bin k holds the starts of ranges of 2^k bytes up to twice that. */
  private readonly bins: Set<number>[] = Array.from({ length: 32 }, () => new Set());

  /** The start of a range of `bytes`, which is then no longer free. */
  take(bytes: number): number | undefined {
    const start = this.find(bytes, MAX_TRIES) ?? this.find(bytes, Infinity);
    if (start === undefined) return undefined;
    const end = this.remove(start);
    if (start + bytes < end) this.insert(start + bytes, end);
    return start;
  }

  give(start: number, end: number): void {
    const before = this.startOf.get(start);
    if (before !== undefined) this.remove(before);
    this.insert(before ?? start, this.endOf.has(end) ? this.remove(end) : end);
  }

  /** The length of the free range that ends at `end`. */
  freeBefore(end: number): number {
    return end - (this.startOf.get(end) ?? end);
  }

  private find(bytes: number, maxTries: number): number | undefined {
    for (let bin = binOf(bytes); bin < this.bins.length; bin++) {
      let tries = 0;
      for (const start of this.bins[bin]) {
        if ((this.endOf.get(start) as number) - start >= bytes) return start;
        if (++tries === maxTries) break;
      }
    }
    return undefined;
  }

  private insert(start: number, end: number): void {
    this.endOf.set(start, end);
    this.startOf.set(end, start);
    this.bins[binOf(end - start)].add(start);
  }

  private remove(start: number): number {
    const end = this.endOf.get(start) as number;
    this.endOf.delete(start);
    this.startOf.delete(end);
    this.bins[binOf(end - start)].delete(start);
    return end;
  }
}
