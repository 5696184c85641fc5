// Collecting arrays as the rows of a new one. Rows of one shape go straight to their places. Rows that may
// differ are measured by a pass of their own first, and a scan of the sizes gives the places.
//
//                                        par n { (i) => store @sizes, i, length }
//   par n { (i) => collect row }    →    @offsets = scan of @sizes
//                                        par n { (i) => row, written from @offsets[i] }

import type { Builder } from "../../../ir/builder.js";
import { newBuffer, type Atom, type Buffer } from "../../../ir/nodes.js";
import type { Simplifier } from "../../simplify/simplifier.js";
import type { Destination } from "./lowering.js";
import { newSizes, offsetsFrom, scalarCount } from "./sizes.js";
import {
  copyScalars,
  descend,
  isOffsets,
  wholeBuffer,
  spansOf,
  ZERO,
  type Level,
  type Layout,
} from "./layout.js";

/** Makes one result of a `par` from the value of each iteration. */
export interface Collector {
  /** Where an inner `par` may build the row at `index`. */
  destination(index: Atom): Destination | undefined;
  put(index: Atom, row: Layout): void;
  /** Called just before the `par` is added. */
  allocate(): Layout;
}

/** For each level of a row, from its own length down, the size that is the same in every iteration. */
export function sharedSizes(b: Simplifier, { length, levels }: Layout): (Atom | undefined)[] {
  return [length, ...levels].map((level: Level) => (!isOffsets(level) && b.sees(level) ? level : undefined));
}

export class EvenRows implements Collector {
  /** The row of the latest `put`. */
  sample: Layout | undefined;

  /** `home` is where the array starts if it is itself a row of another. */
  constructor(
    private readonly b: Builder,
    private readonly count: Atom,
    private readonly data: Buffer,
    private readonly home: Atom | undefined,
    private readonly site: string | undefined,
  ) {}

  destination(index: Atom): Destination {
    return { data: this.data, start: (length) => this.b.op("mul", this.position(index), length) };
  }

  put(index: Atom, row: Layout): void {
    this.sample = row;
    if (row.data === this.data || row.levels.some(isOffsets)) return;
    const start = [row.length, ...row.levels].reduce<Atom>(
      (at, size) => descend(this.b, size, at),
      this.position(index),
    );
    copyScalars(this.b, row, this.data, start, this.site);
  }

  allocate(): Layout {
    const { b, count, data, home } = this;
    const row = this.sample as Layout;
    const levels = [row.length, ...row.levels] as Atom[];
    if (!home) b.alloc(data, scalarCount(b, count, levels, this.site));
    return { data, start: home ?? ZERO, length: count, levels, partial: home !== undefined };
  }

  private position(index: Atom): Atom {
    return this.b.op("add", this.home ?? ZERO, index);
  }
}

const CHANGED_SIZE = [
  "A row had ",
  " elements when it was measured and ",
  " when it was made. This is a fault in kenaz or in the driver",
];

export class UnevenRows implements Collector {
  /** For each level without a shared size, how many positions each row takes; then their running totals. */
  private tallies: (Buffer | undefined)[];
  private readonly levels: Level[] = [];

  constructor(
    private readonly b: Builder,
    private readonly count: Atom,
    private readonly data: Buffer,
    private readonly shared: readonly (Atom | undefined)[],
    private readonly site: string | undefined,
  ) {
    this.tallies = shared.map((size) => (size ? undefined : newSizes(b, count)));
  }

  measure(index: Atom, row: Layout): void {
    const spans = spansOf(this.b, row);
    this.tallies.forEach((tally, k) => tally && this.b.store(tally, index, spans[k].length));
  }

  isTally(buffer: Buffer): boolean {
    return this.tallies.includes(buffer);
  }

  /** Once every row is measured. */
  layOut(): void {
    const { b, count, site } = this;
    this.tallies = this.tallies.map((tally) => tally && offsetsFrom(b, tally, count, site));
    let above = count;
    this.tallies.forEach((tally, k) => {
      const size = this.shared[k] as Atom;
      const total = tally ? b.load(tally, count) : scalarCount(b, above, [size], site);
      const offsets = tally && k > 0 ? newSizes(b, above) : undefined;
      if (offsets) b.store(offsets, above, total);
      this.levels.push(offsets ?? tally ?? size);
      above = total;
    });
    b.alloc(this.data, above);
  }

  destination(index: Atom): Destination | undefined {
    if (this.shared[0] || this.shared.includes(undefined, 1)) return undefined;
    return { data: this.data, start: (length) => this.place(0, index, length) };
  }

  put(index: Atom, row: Layout): void {
    const { b } = this;
    if (row.data === this.data) return;
    const spans = spansOf(b, row);
    let start = index;
    spans.forEach((span, k) => {
      const [level, above] = [this.levels[k], start];
      start = this.tallies[k] ? this.place(k, index, span.length) : descend(b, level, above);
      if (k === 0 || !isOffsets(level)) return;
      const shift = b.op("sub", start, span.start);
      const offset = (j: Atom): Atom => descend(b, row.levels[k - 1], b.op("add", spans[k - 1].start, j));
      b.parEach(
        spans[k - 1].length,
        (j) => b.store(level, b.op("add", above, j), b.op("add", shift, offset(j))),
        this.site,
      );
    });
    copyScalars(b, row, this.data, start, this.site);
  }

  allocate(): Layout {
    return wholeBuffer(this.data, this.count, this.levels);
  }

  private place(level: number, index: Atom, length: Atom): Atom {
    const { b } = this;
    const [start, end] = [index, b.op("add", index, 1)].map((at) =>
      b.load(this.tallies[level] as Buffer, at),
    );
    const room = b.op("sub", end, start);
    b.check(b.op("eq", room, length), { text: CHANGED_SIZE, site: this.site ?? "" }, [room, length]);
    return start;
  }
}

export const bufferFor = (value: Atom): Buffer => newBuffer(value.type);
