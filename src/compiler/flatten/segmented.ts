// Segmented maps, reductions, scans, compactions and histograms, with long rows shared among tasks. No task
// ever waits for another: what they exchange passes between launches.
//
//   totals   for scans and compactions, each piece but the last finds its total
//   pieces   each piece folds the totals before it to get its start, and then runs the body
//   merge    each row joins the histograms and the folds of its pieces, and runs its postlude

import { ceilDiv, mulAdd } from "../../ir/arithmetic.js";
import { editStmts, withBody } from "../../ir/edit.js";
import {
  type Atom,
  type Buffer,
  bytesPerElement,
  FALSE,
  int,
  newBuffer,
  type Par,
  sameAtom,
  type Stmt,
  TRUE,
} from "../../ir/nodes.js";
import { partsOf, sinksByResult, withParts } from "../../ir/slots.js";
import { walk } from "../../ir/walk.js";
import { regroups } from "../analysis/rounding.js";
import { hasState } from "../kernel/sequential.js";
import { newSizes } from "../passes/lower/sizes.js";
import type { KernelLabel, LaunchBuilder } from "../schedule/launch-builder.js";
import { collapse, nestOf, totalOf } from "../schedule/nest.js";
import { histogramsOf, isRunning, restricted, stagesOf } from "../schedule/par-body.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Tidier } from "../simplify/tidier.js";
import { type HistogramCopies, PrivateCopies, SharedCopies } from "./histograms.js";
import { labelOf, readsByColumn } from "./labels.js";
import { Partials, totalsOver } from "./partials.js";
import {
  enterRow,
  evenPieces,
  locatingPieces,
  LONGEST_FLOAT_HISTOGRAM,
  type Piece,
  pieceLength,
  type Pieces,
  type Segment,
  unevenPieces,
} from "./pieces.js";

/** On a GPU, a row longer than this is worth a group of its own. */
const SHORT_ROW = 128;
/** Up to this many floats are added straight into the bins that a GPU shares. */
const LONGEST_SHARED_SUM = 2 ** 22;

export interface Surroundings {
  readonly l: LaunchBuilder;
  readonly schedule: Schedule;
  /** Launches the scan of `count` sizes into offsets. */
  offsets(sizes: Buffer, count: Atom): Buffer;
}

/** The statements without their writes, other than to memory that they read themselves. */
function withoutEffects(stmts: readonly Stmt[]): readonly Stmt[] {
  const read = new Set<Buffer>();
  walk(
    stmts,
    (stmt) =>
      stmt.kind !== "store" &&
      stmt.kind !== "accumulate" &&
      stmt.kind !== "par" &&
      stmt.buffers.forEach((buffer) => read.add(buffer)),
  );
  const isWrite = ({ kind }: Stmt): boolean => kind === "store" || kind === "accumulate";
  return editStmts(stmts, (stmt) =>
    isWrite(stmt) && !stmt.buffers.some((buffer) => read.has(buffer)) ? [] : stmt,
  );
}

export class Segmented {
  private readonly l: LaunchBuilder;
  private readonly schedule: Schedule;
  private readonly sinks: readonly Stmt[];
  /** The `pack`s whose arrays have no memory yet. */
  private readonly unallocated: readonly Stmt[];
  private readonly label: KernelLabel;

  constructor(
    private readonly around: Surroundings,
    private readonly segment: Segment,
  ) {
    ({ l: this.l, schedule: this.schedule } = around);
    this.sinks = segment.inner.blocks[0].stmts.filter(hasState);
    this.unallocated = this.sinks.filter(
      ({ kind, buffers }) => segment.allocates && kind === "pack" && buffers.length > 0,
    );
    this.label = labelOf(segment.inner, sameAtom(segment.rows, int(1)) ? "" : "segmented");
  }

  launch(): void {
    const { l, schedule, segment } = this;
    const { b } = l;
    const { inner, outside, rows } = segment;
    if (!schedule.cooperative && histogramsOf(inner).some((stmt) => !outside(partsOf(stmt).bins)))
      return schedule.threads(this.wholeRows(), this.label);
    const [count] = inner.args;
    if (!outside(count)) return this.launchUneven();

    const byColumn = readsByColumn(segment);
    const length = pieceLength(l, schedule, segment, byColumn)(count);
    const each = ceilDiv(b, count, length);
    l.cases(
      b.op("and", b.op("le", each, 1), b.op("not", this.isWorthCounting())),
      () => {
        for (const pack of this.unallocated) for (const buffer of pack.buffers) b.alloc(buffer, count);
        if (byColumn) schedule.threads(this.wholeRows(), this.label);
        else schedule.tasks(this.wholeRows(), this.label);
      },
      () => {
        const pieces = evenPieces(l, segment, length, each, totalOf(l, [rows, each]));
        const usual = (): void =>
          this.inPieces(pieces, this.privateCopies(pieces), byColumn ? each : undefined);
        const sums = schedule.cooperative ? histogramsOf(inner).filter((stmt) => this.canBeDealt(stmt)) : [];
        if (sums.length === 0) return usual();
        l.rarely(
          b.op("lt", LONGEST_SHARED_SUM, count),
          () => this.inPieces(pieces, this.sharedCopies(sums)),
          usual,
        );
      },
    );
  }

  private privateCopies({ total }: Pieces): HistogramCopies[] {
    const histograms = this.schedule.cooperative ? [] : histogramsOf(this.segment.inner);
    return histograms.map((stmt) => new PrivateCopies(this.l, stmt, total));
  }

  private canBeDealt(histogram: Stmt): boolean {
    const { bins, neutral } = partsOf(histogram);
    return regroups(histogram) && [bins, ...neutral].every(this.segment.outside);
  }

  private sharedCopies(histograms: readonly Stmt[]): HistogramCopies[] {
    const { l, segment } = this;
    return histograms.map((stmt) => {
      // The copies together are no larger than the elements.
      const each = ceilDiv(
        l.b,
        segment.inner.args[0],
        l.b.op("max", partsOf(stmt).bins, LONGEST_FLOAT_HISTOGRAM),
      );
      const copies = new SharedCopies(l, stmt, segment.rows, each);
      this.schedule.threads(copies.clearing(), this.step("clear", "clearing copies of the histogram"));
      return copies;
    });
  }

  private wholeRows(only: (count: Atom) => Atom = () => TRUE): Par {
    const { inner, postlude, rows } = this.segment;
    return this.l.loose(rows, (row, r) => {
      enterRow(this.segment, row, r);
      this.l.b.when(only(r.atom(inner.args[0])), () => r.stmts([inner, ...postlude]));
    });
  }

  /** Each short row goes to one thread, and only the long ones are cut up. */
  private launchUneven(): void {
    const { l, schedule, segment } = this;
    const { b } = l;
    const lengthFor = pieceLength(l, schedule, segment, false);
    const isShort = (count: Atom): Atom =>
      b.op("le", count, b.op("min", lengthFor(int(0)), schedule.cooperative ? SHORT_ROW : 2 ** 30));
    schedule.threads(this.wholeRows(isShort), this.step("short", "the short rows"));

    const sizes = newSizes(b, segment.rows);
    const measure = (row: Atom, r: Tidier): void => {
      enterRow(segment, row, r);
      const count = r.atom(segment.inner.args[0]);
      b.store(sizes, row, b.op("select", isShort(count), 0, ceilDiv(b, count, lengthFor(count))));
    };
    schedule.threads(
      l.loose(segment.rows, measure),
      this.step("measure", "how many pieces each long row has"),
    );
    const offsets = this.around.offsets(sizes, segment.rows);
    const total = b.load(offsets, segment.rows);
    const cutLongRows = (): void => {
      const numbering = { offsets, total, owners: b.alloc(newBuffer("i32"), total) };
      schedule.threads(locatingPieces(l, segment, numbering), this.step("locate", "the row of each piece"));
      const pieces = unevenPieces(l, segment, lengthFor, numbering);
      this.inPieces(pieces, this.privateCopies(pieces));
    };
    l.cases(b.op("lt", 0, total), cutLongRows, () => {});
  }

  private step(label: string, what: string): KernelLabel {
    return { label: `${this.label.label}_${label}`, summary: `${this.label.summary}: ${what}` };
  }

  /** With `columnPieces`, that many to a row, neighbouring threads take the same piece of neighbouring rows. */
  private inPieces(pieces: Pieces, copies: readonly HistogramCopies[], columnPieces?: Atom): void {
    const { l, schedule, segment } = this;
    const running = this.sinks.filter(isRunning).map((sink) => new Partials(l, sink, pieces.total));
    const resulting = [...new Set(sinksByResult(segment.inner))];
    // If all that the rows give is how many they keep, the totals tell, and the postlude need not wait for the pieces.
    const onlyCounts = resulting.length > 0 && resulting.every((sink) => this.unallocated.includes(sink));
    const results = onlyCounts ? [] : resulting.map((sink) => new Partials(l, sink, pieces.total));
    const countsFirst = this.isWorthCounting();
    if (running.length > 0) this.launchTotals(pieces, running, onlyCounts ? TRUE : countsFirst);
    const limits = this.allocatePacked(pieces, running, countsFirst, onlyCounts);

    const runPiece = (task: Atom, r: Tidier, piece: Piece = pieces.enter(task, r)): void => {
      const started = this.started(r, piece, task, running, limits);
      const par = copies.reduce(
        (inner, copy) => copy.redirect(inner, task, piece, r),
        restricted(started, piece.from, piece.count),
      );
      // Joining the pieces takes every field of a fold, also those that the program does not use.
      const handles = results.flatMap(({ sink }) => sink.out);
      const totals = [...r.stmt({ ...par, out: handles, blocks: [{ ...par.blocks[0], results: handles }] })];
      for (const partial of results) {
        const values = partial.take(totals);
        const start = started.blocks[0].stmts.find((stmt) => stmt.out[0] === partial.sink.out[0])
          ?.args[0] as Atom;
        partial.store(task, partial.sink.kind === "pack" ? [l.b.op("sub", values[0], start)] : values);
      }
    };
    const label = this.step("pieces", "each piece");
    if (!columnPieces) schedule.tasks(l.loose(pieces.total, runPiece), label);
    else {
      const byColumn = l.loose(columnPieces, (number, r) =>
        l.b.parEach(segment.rows, (row) =>
          runPiece(mulAdd(l.b, row, columnPieces, number), r, pieces.enter(number, r, row)),
        ),
      );
      schedule.threads(schedule.cooperative ? collapse(l, nestOf(byColumn, 2)) : byColumn, label);
    }

    for (const copy of copies) this.launchMerge(pieces, copy);
    if (segment.postlude.length > 0 && !onlyCounts)
      this.launchPostlude(pieces, results, columnPieces !== undefined);
  }

  /** Whether room for every element of a filter is so much that the host should wait to see how many it keeps. */
  private isWorthCounting(): Atom {
    const { l, schedule, unallocated } = this;
    const { b } = l;
    if (unallocated.length === 0) return FALSE;
    const each = bytesPerElement(unallocated.flatMap(({ buffers }) => buffers));
    const bytes = b.op("mul", b.convert("f32", this.segment.inner.args[0]), each);
    return b.op("lt", b.op("min", l.spareBytes(), schedule.uncountedBytes), bytes);
  }

  /** Gives the number of elements that each `pack` now has room for. If the rows give `onlyCounts`, it runs the postlude too. */
  private allocatePacked(
    pieces: Pieces,
    running: readonly Partials[],
    countsFirst: Atom,
    onlyCounts: boolean,
  ): Map<Stmt, Atom> {
    const { l } = this;
    const { b } = l;
    const counted = running.filter(({ sink }) => this.unallocated.includes(sink));
    if (counted.length === 0) return new Map();
    const { inner, postlude } = this.segment;
    const count = (): Buffer[] => {
      const cells = counted.map(() => l.newCell(pieces.total));
      const sum = l.loose(int(1), (_, r) => {
        const totals = totalsOver(l, r, counted, int(0), pieces.total);
        totals.forEach(([kept], k) => b.store(cells[k], 0, kept));
        if (!onlyCounts) return;
        counted.forEach(({ sink }, k) => r.bind(sink.out, totals[k]));
        r.bind(inner.out, r.atoms(inner.blocks[0].results));
        r.stmts(postlude);
      });
      this.schedule.tasks(sum, this.step("count", "how many elements are kept"));
      return cells;
    };
    const allocated = (sizes: readonly Atom[]): readonly Atom[] => {
      counted.forEach(({ sink }, k) => sink.buffers.forEach((buffer) => b.alloc(buffer, sizes[k])));
      return sizes;
    };
    const cells = onlyCounts ? count() : undefined;
    const sizes = b.if(
      countsFirst,
      () => allocated((cells ?? count()).map((cell) => b.load(cell, 0))),
      () => allocated(counted.map(() => inner.args[0])),
    );
    return new Map(counted.map(({ sink }, k) => [sink, sizes[k]]));
  }

  /** No piece starts from the total of the last, so that is found only if `all` are wanted. */
  private launchTotals(pieces: Pieces, running: readonly Partials[], all: Atom): void {
    const { l, segment } = this;
    const { b } = l;
    const inputs = {
      ...segment.inner.blocks[0],
      stmts: withoutEffects(stagesOf(segment.inner).before),
      results: [],
    };
    const total = (task: Atom, r: Tidier): void => {
      const piece = pieces.enter(task, r);
      const needed = b.op("or", all, b.op("lt", b.op("add", piece.number, 1), piece.row.count));
      const folds = (k: Atom): Atom[] => {
        r.inline(inputs, [b.op("add", piece.from, k)]);
        return running.flatMap((partial) => {
          const { flag, values } = partsOf(partial.sink, r.atoms(partial.sink.args));
          return partial.fold(r, partial.sink.kind === "pack" ? [b.convert("i32", flag)] : values);
        });
      };
      const totals = [...b.par(b.op("select", needed, piece.count, 0), folds, l.site)];
      for (const partial of running) partial.store(task, partial.take(totals));
    };
    this.schedule.tasks(l.loose(pieces.total, total), this.step("totals", "the total of each piece"));
  }

  /** The inner `par`, with its scans and compactions taken up where the pieces before this one leave them. */
  private started(
    r: Tidier,
    piece: Piece,
    task: Atom,
    running: readonly Partials[],
    limits: ReadonlyMap<Stmt, Atom>,
  ): Par {
    const { b } = this.l;
    const { inner } = this.segment;
    const totals = totalsOver(this.l, r, running, piece.row.first, piece.number);
    const resumed = (sink: Stmt, k: number): Stmt => {
      const { from, limit, start, operator } = partsOf(sink, r.atoms(sink.args));
      if (sink.kind === "prefix")
        return withParts(sink, { start: r.inline(operator, [...start, ...totals[k]]) });
      const resumedAt = b.op("add", from, totals[k][0]);
      const isLast = b.op("eq", b.op("add", piece.number, 1), piece.row.count);
      const end = b.op("add", resumedAt, running[k].load(task)[0]);
      return withParts(sink, {
        from: resumedAt,
        limit: b.op("select", isLast, limits.get(sink) ?? limit, end),
      });
    };
    const replaced = new Map(running.map(({ sink }, k) => [sink, resumed(sink, k)]));
    return withBody(
      inner,
      inner.blocks[0].stmts.map((stmt) => replaced.get(stmt) ?? stmt),
    );
  }

  private launchMerge(pieces: Pieces, copy: HistogramCopies): void {
    const { l, segment } = this;
    const bins = l.loose(segment.rows, (row, r) => {
      enterRow(segment, row, r);
      const tasks = pieces.ofRow(row);
      l.b.parEach(
        segment.outside(segment.inner.args[0])
          ? copy.bins
          : l.b.op("select", l.b.op("lt", 0, tasks.count), copy.bins, 0),
        (bin) => copy.merge(row, tasks, bin, r),
      );
    });
    const nest = nestOf(bins, 2);
    this.schedule.threads(
      nest.dimensions.length > 1 ? collapse(l, nest) : bins,
      this.step("merge", "merging the pieces' histograms"),
    );
  }

  private launchPostlude(pieces: Pieces, results: readonly Partials[], byColumn: boolean): void {
    const { l, schedule, segment } = this;
    const { b } = l;
    const { inner } = segment;
    const finish = l.loose(segment.rows, (row, r) => {
      const tasks = pieces.ofRow(row);
      b.when(segment.outside(inner.args[0]) ? TRUE : b.op("lt", 0, tasks.count), () => {
        enterRow(segment, row, r);
        totalsOver(l, r, results, tasks.first, tasks.count).forEach((totals, k) => {
          const { sink } = results[k];
          r.bind(sink.out, sink.kind === "pack" ? [b.op("add", r.atom(sink.args[0]), totals[0])] : totals);
        });
        r.bind(inner.out, r.atoms(inner.blocks[0].results));
        r.stmts(segment.postlude);
      });
    });
    const label = this.step("finish", "joining the pieces' results");
    if (segment.outside(inner.args[0]) && !byColumn) schedule.tasks(finish, label);
    else schedule.threads(finish, label);
  }
}
