// Cuts the rows of a segmented operation into pieces, and numbers all the pieces of all the rows in order.

import { ceilDiv, clamp, mulAdd, pieceOf } from "../../ir/arithmetic.js";
import type { Builder } from "../../ir/builder.js";
import {
  type Atom,
  type Buffer,
  bytesPerElement,
  int,
  type Par,
  real,
  type Stmt,
  type Var,
} from "../../ir/nodes.js";
import { isFloat } from "../../ir/scalars.js";
import { partsOf } from "../../ir/slots.js";
import { regroups } from "../analysis/rounding.js";
import { atWorst, WorkCounter } from "../analysis/work.js";
import type { LaunchBuilder } from "../schedule/launch-builder.js";
import { unflatten } from "../schedule/nest.js";
import { histogramsOf, isRunning } from "../schedule/par-body.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Tidier } from "../simplify/tidier.js";

/** One inner `par` for each of some rows. A `par` at top level is a segment of one row. */
export interface Segment {
  readonly rows: Atom;
  readonly row: Var;
  /** Light: any thread may run it again. */
  readonly prelude: readonly Stmt[];
  readonly inner: Par;
  /** Runs once for each row, with the results of `inner`. */
  readonly postlude: readonly Stmt[];
  /** Whether the host knows a value, which is then the same for every row. */
  readonly outside: (atom: Atom) => boolean;
  /** Whether the arrays that `inner` packs have yet to be given memory. */
  readonly allocates?: boolean;
}

/** The tasks of one row. */
export interface RowPieces {
  readonly first: Atom;
  readonly count: Atom;
}

export interface Piece {
  readonly row: RowPieces;
  /** Counts from 0 in its row. */
  readonly number: Atom;
  readonly from: Atom;
  readonly count: Atom;
}

export interface Pieces {
  readonly total: Atom;
  ofRow(row: Atom): RowPieces;
  /** Copies the prelude of the task's row through `r`. If the `row` is given, tasks count from its first. */
  enter(task: Atom, r: Tidier, row?: Atom): Piece;
}

export const enterRow = ({ row, prelude }: Segment, index: Atom, r: Tidier): void =>
  void r.inline({ params: [row], stmts: prelude, results: [] }, [index]);

/** Each piece of a scan folds the totals of those before it, which is quadratic in their number. */
const MOST_PIECES = 2048;
/** All the elements of a piece may fall in one bin, whose f32 total stops counting at 2^24. */
export const LONGEST_FLOAT_HISTOGRAM = 2 ** 20;
/** Longer pieces gain nothing, and their ends could overflow. */
const LONGEST = 2 ** 30;

const COLUMN_QUANTUM = 32;

/** How many copies of all these histograms there is memory for. */
function copiesWithRoom(l: LaunchBuilder, histograms: readonly Stmt[]): Atom {
  const { b } = l;
  const each = histograms.reduce<Atom>(
    (sum, stmt) => mulAdd(b, b.convert("f32", partsOf(stmt).bins), bytesPerElement(stmt.buffers), sum),
    real(1),
  );
  return b.op("max", b.convert("i32", b.op("div", l.spareBytes(), each)), 1);
}

/** Gives the length of the pieces of a row from the row's own. With `byColumn`, a task is one piece of many rows. */
export function pieceLength(
  l: LaunchBuilder,
  schedule: Schedule,
  segment: Segment,
  byColumn: boolean,
): (count: Atom) => Atom {
  const { b } = l;
  const { inner, outside } = segment;
  const { stmts } = inner.blocks[0];
  const even = outside(inner.args[0]);
  const cutting = schedule.cutting(inner);
  const { value: grain } = l.threshold({
    label: "split",
    summary: "a row is cut into pieces, for several threads or groups, of at least this many operations",
    usual: schedule.grain,
  });
  const work = atWorst(b, new WorkCounter(b, [inner], outside).of(stmts));
  const shortest = byColumn
    ? int(1)
    : b.convert("i32", b.op("div", b.convert("f32", grain), b.op("add", work, 1)));
  const share = (tasks: Atom): Atom => (even ? ceilDiv(b, tasks, b.op("max", segment.rows, 1)) : tasks);
  const copied = schedule.cooperative ? [] : histogramsOf(inner);
  const tasks = copied.length > 0 ? b.op("min", cutting.tasks, copiesWithRoom(l, copied)) : cutting.tasks;
  const wanted = !byColumn
    ? share(tasks)
    : schedule.cooperative
      ? share(b.op("mul", tasks, cutting.quantum(segment.rows)))
      : tasks;
  return (count) => {
    const quantum = b.op("min", byColumn ? COLUMN_QUANTUM : cutting.quantum(count), grain);
    let length = b.op("max", shortest, ceilDiv(b, count, wanted));
    const sumsFloats = stmts.some(
      ({ kind, out }) => kind === "fold" && out.some(({ type }) => isFloat(type)),
    );
    if (sumsFloats) length = b.op("min", length, cutting.longestFold);
    if (histogramsOf(inner).some(regroups)) length = b.op("min", length, LONGEST_FLOAT_HISTOGRAM);
    if (!even || stmts.some(isRunning)) length = b.op("max", length, ceilDiv(b, count, MOST_PIECES));
    for (const histogram of copied) {
      // Each piece clears and merges a histogram of its own, which must not outweigh its elements.
      const { bins } = partsOf(histogram);
      const ample = b.op("mul", b.op("min", bins, LONGEST / 16), 16);
      length = b.op("max", length, clamp(b, ceilDiv(b, count, l.workers), bins, ample));
    }
    return b.op("mul", ceilDiv(b, clamp(b, length, 1, LONGEST), quantum), quantum);
  };
}

/** For rows of one length. */
export function evenPieces(
  l: LaunchBuilder,
  segment: Segment,
  length: Atom,
  each: Atom,
  total: Atom,
): Pieces {
  const { b } = l;
  const ofRow = (row: Atom): RowPieces => ({ first: b.op("mul", row, each), count: each });
  const enter = (task: Atom, r: Tidier, known?: Atom): Piece => {
    const [row, number] = known ? [known, task] : unflatten(b, task, [segment.rows, each]);
    enterRow(segment, row, r);
    return { row: ofRow(row), number, ...pieceOf(b, number, length, segment.inner.args[0]) };
  };
  return { total, ofRow, enter };
}

/** The row that a task belongs to, by a binary search. */
function rowOfTask(b: Builder, offsets: Buffer, rows: Atom, task: Atom): Atom {
  const halve = ([low, high]: readonly Atom[]): Atom[] => {
    const middle = b.op("add", low, b.op("shr", b.op("sub", high, low), 1));
    const started = b.op("le", b.load(offsets, middle), task);
    return [b.op("select", started, middle, low), b.op("select", started, high, middle)];
  };
  return b.while([int(0), rows], ([low, high]) => b.op("lt", 1, b.op("sub", high, low)), halve)[0];
}

/** Gives the map that finds each task's row, so that the threads of a group need not all search for it. */
export const locatingPieces = (
  l: LaunchBuilder,
  segment: Segment,
  { offsets, total, owners }: Numbering,
): Par => l.loose(total, (task) => l.b.store(owners, task, rowOfTask(l.b, offsets, segment.rows, task)));

export interface Numbering {
  /** The first task of each row, and then the total. */
  readonly offsets: Buffer;
  readonly total: Atom;
  /** The row of each task. */
  readonly owners: Buffer;
}

export function unevenPieces(
  l: LaunchBuilder,
  segment: Segment,
  lengthFor: (count: Atom) => Atom,
  { offsets, total, owners }: Numbering,
): Pieces {
  const { b } = l;
  const ofRow = (row: Atom): RowPieces => {
    const first = b.load(offsets, row);
    return { first, count: b.op("sub", b.load(offsets, b.op("add", row, 1)), first) };
  };
  const enter = (task: Atom, r: Tidier): Piece => {
    const index = b.load(owners, task);
    enterRow(segment, index, r);
    const [row, count] = [ofRow(index), r.atom(segment.inner.args[0])];
    const number = b.op("sub", task, row.first);
    return { row, number, ...pieceOf(b, number, lengthFor(count), count) };
  };
  return { total, ofRow, enter };
}
