// How an array lies in memory. Its scalars are packed in order in one buffer. Each level of rows is a run of
// positions, and a position leads to a run in the next level: by a size that all rows share, or by offsets.

import type { Builder } from "../../../ir/builder.js";
import { int, newBuffer, sameAtom, type Atom, type Buffer } from "../../../ir/nodes.js";

/** The size of every row, or offsets that start at 0. */
export type Level = Atom | Buffer;

export interface Span {
  readonly start: Atom;
  readonly length: Atom;
}

export interface Layout extends Span {
  readonly data: Buffer;
  /** One for each rank past the first. */
  readonly levels: readonly Level[];
  /** Whether it may be only a part of what its buffers hold. */
  readonly partial?: boolean;
}

export const ZERO = int(0);
export const isOffsets = (level: Level): level is Buffer => "space" in level;

export const wholeBuffer = (data: Buffer, length: Atom, levels: readonly Level[] = []): Layout => ({
  data,
  start: ZERO,
  length,
  levels,
});

/** Where the row at `position` starts in the next level. */
export function descend(b: Builder, level: Level, position: Atom): Atom {
  if (sameAtom(position, ZERO)) return ZERO;
  return isOffsets(level) ? b.load(level, position) : b.op("mul", position, level);
}

function spanBelow(b: Builder, level: Level, span: Span): Span {
  const start = descend(b, level, span.start);
  if (!isOffsets(level)) return { start, length: b.op("mul", level, span.length) };
  return { start, length: b.op("sub", descend(b, level, b.op("add", span.start, span.length)), start) };
}

/** The positions that an array covers at each level, ending with its scalars. */
export function spansOf(b: Builder, array: Layout): Span[] {
  const spans: Span[] = [array];
  array.levels.forEach((level, k) => spans.push(spanBelow(b, level, spans[k])));
  return spans;
}

export const scalarsOf = (b: Builder, array: Layout): Span => spansOf(b, array)[array.levels.length];

export function rowOf(b: Builder, { data, start, levels }: Layout, index: Atom): Layout {
  const row = spanBelow(b, levels[0], { start: b.op("add", start, index), length: int(1) });
  return { ...row, data, levels: levels.slice(1), partial: true };
}

/** The array with its first two levels joined. */
export function joined(b: Builder, array: Layout): Layout {
  return { ...array, ...spanBelow(b, array.levels[0], array), levels: array.levels.slice(1) };
}

export function copyScalars(b: Builder, array: Layout, to: Buffer, at: Atom, site?: string): void {
  const { start, length } = scalarsOf(b, array);
  b.parEach(length, (k) => b.store(to, b.op("add", at, k), b.load(array.data, b.op("add", start, k))), site);
}

/** Gives `to` its own copy of the array's scalars. It costs nothing if they are a whole buffer that then dies. */
export function ownScalars(
  b: Builder,
  array: Layout,
  to: Buffer = newBuffer(array.data.type),
  site?: string,
): Buffer {
  const { start, length } = scalarsOf(b, array);
  if (sameAtom(start, ZERO) && !array.partial)
    b.add({ kind: "copy", args: [length], buffers: [to, array.data], site });
  else copyScalars(b, array, b.alloc(to, length), ZERO);
  return to;
}

/** Gives `to` the offsets, from 0, of the rows in a span. */
export function ownOffsets(b: Builder, level: Level, span: Span, to: Buffer = newBuffer("i32")): Buffer {
  const count = b.op("add", span.length, 1);
  if (isOffsets(level) && sameAtom(span.start, ZERO)) {
    b.add({ kind: "copy", args: [count], buffers: [to, level] });
    return to;
  }
  const first = descend(b, level, span.start);
  b.alloc(to, count);
  b.parEach(count, (k) => b.store(to, k, b.op("sub", descend(b, level, b.op("add", span.start, k)), first)));
  return to;
}

/** Buffers for arrays of one kind: for the scalars, and for each level that is to have offsets. */
export interface Home {
  readonly data: Buffer;
  readonly offsets: readonly (Buffer | undefined)[];
}

export function newHome(like: Layout, ragged: readonly boolean[] = like.levels.map(isOffsets)): Home {
  return {
    data: newBuffer(like.data.type),
    offsets: ragged.map((has) => (has ? newBuffer("i32") : undefined)),
  };
}

export const buffersIn = ({ data, offsets }: Home): Buffer[] => [
  data,
  ...offsets.filter((level) => level !== undefined),
];

/** A copy of the array that shares no memory with it. `site` is that of the change that it is made for. */
export function own(b: Builder, array: Layout, home: Home = newHome(array), site?: string): Layout {
  const spans = spansOf(b, array);
  const levels = array.levels.map((level, k) =>
    home.offsets[k] ? ownOffsets(b, level, spans[k], home.offsets[k]) : level,
  );
  return wholeBuffer(ownScalars(b, array, home.data, site), array.length, levels);
}
