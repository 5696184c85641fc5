import { mulAdd } from "../../ir/arithmetic.js";
import { built, editStmts, withBody } from "../../ir/edit.js";
import { type Atom, type Buffer, int, newBuffer, type Par, type Stmt, TRUE } from "../../ir/nodes.js";
import { areIdentical, plainOpsOf } from "../../ir/operators.js";
import type { Rewriter } from "../../ir/rewriter.js";
import { partsOf, withParts } from "../../ir/slots.js";
import { accumulateAlone } from "../kernel/sequential.js";
import type { LaunchBuilder } from "../schedule/launch-builder.js";
import { totalOf } from "../schedule/nest.js";
import type { Piece, RowPieces } from "./pieces.js";

// Copies of a histogram, which the pieces of a row fill apart and a last launch merges.

/** Neighbouring elements add to different copies of a small histogram, so that one need not wait for the other. */
const COPIES = 4;
const MOST_COPIED_BINS = 1024;

export abstract class HistogramCopies {
  readonly bins: Atom;
  protected readonly buffers: readonly Buffer[];
  protected readonly size: Atom;

  /** There are as many copies as the product of `counts`. */
  constructor(
    protected readonly l: LaunchBuilder,
    private readonly accumulate: Stmt,
    counts: readonly Atom[],
  ) {
    this.bins = partsOf(accumulate).bins;
    this.size = totalOf(l, [...counts, this.bins]);
    this.buffers = accumulate.buffers.map(({ type }) => l.b.alloc(newBuffer(type), this.size));
  }

  /** Gives the `par` of one piece, adding to copies instead. */
  abstract redirect(par: Par, task: Atom, piece: Piece, r: Rewriter): Par;

  protected abstract copiesOf(row: Atom, tasks: RowPieces): RowPieces;

  protected clear(at: Atom, r: Rewriter): void {
    const neutral = r.atoms(partsOf(this.accumulate).neutral);
    this.buffers.forEach((buffer, k) => this.l.b.store(buffer, at, neutral[k]));
  }

  /** The `par`, adding to the copy at `start`, which the statements of `choosing` compute. */
  protected addingAt(par: Par, start: Atom, choosing: readonly Stmt[] = []): Par {
    const { buffers, accumulate } = this;
    const stmts = editStmts(par.blocks[0].stmts, (stmt) =>
      stmt.kind === "accumulate" && stmt.buffers[0] === accumulate.buffers[0]
        ? withParts({ ...stmt, buffers }, { from: start })
        : stmt,
    );
    const others = par.buffers.filter((buffer) => !accumulate.buffers.includes(buffer));
    return { ...withBody(par, [...choosing, ...stmts]), buffers: [...others, ...buffers] };
  }

  merge(row: Atom, tasks: RowPieces, bin: Atom, r: Rewriter): void {
    const { b } = this.l;
    const { from, bins, neutral, operator } = partsOf(this.accumulate, r.atoms(this.accumulate.args));
    const copies = this.copiesOf(row, tasks);
    const totals = b.loop(copies.count, neutral, (k, sums) => {
      const at = mulAdd(b, b.op("add", copies.first, k), this.bins, bin);
      return r.inline(operator, [...sums, ...this.buffers.map((buffer) => b.load(buffer, at))]);
    });
    // A bin that nothing touched keeps its value, whatever the operator would make of it.
    const touched = plainOpsOf(operator) ? TRUE : b.op("not", areIdentical(b, totals, neutral));
    b.when(touched, () => accumulateAlone(r, this.accumulate, [from, bins, bin, ...neutral, ...totals]));
  }
}

/** On a CPU each task has copies of its own, so that no two threads add to one bin. */
export class PrivateCopies extends HistogramCopies {
  /** A power of two. */
  private readonly each: Atom;

  constructor(l: LaunchBuilder, accumulate: Stmt, tasks: Atom) {
    // With few lanes, choosing a copy costs more than it saves.
    const most = int(l.target.lanes > COPIES ? COPIES : 1);
    const each = l.b.op("select", l.b.op("le", partsOf(accumulate).bins, MOST_COPIED_BINS), most, 1);
    super(l, accumulate, [tasks, each]);
    this.each = each;
  }

  redirect(par: Par, task: Atom, _: Piece, r: Rewriter): Par {
    const { b } = this.l;
    const size = b.op("mul", this.each, this.bins);
    const [start, mask] = [b.op("mul", task, size), b.op("sub", this.each, 1)];
    b.parEach(size, (bin) => this.clear(b.op("add", start, bin), r));
    let own = start;
    const choosing = built((inner) => {
      own = mulAdd(inner, inner.op("and", par.blocks[0].params[0], mask), this.bins, start);
    });
    return this.addingAt(par, own, choosing);
  }

  protected copiesOf(_: Atom, { first, count }: RowPieces): RowPieces {
    const { b } = this.l;
    return { first: b.op("mul", first, this.each), count: b.op("mul", count, this.each) };
  }
}

/** A GPU's groups share a histogram. A long float one is dealt over a few copies, so that no bin's sum is one chain. */
export class SharedCopies extends HistogramCopies {
  constructor(
    l: LaunchBuilder,
    accumulate: Stmt,
    rows: Atom,
    private readonly each: Atom,
  ) {
    super(l, accumulate, [rows, each]);
  }

  /** The map that must run before any piece does. */
  clearing(): Par {
    return this.l.loose(this.size, (at, r) => this.clear(at, r));
  }

  redirect(par: Par, task: Atom, piece: Piece): Par {
    const { b } = this.l;
    const row = b.op("quot", task, piece.row.count);
    return this.addingAt(
      par,
      b.op("mul", mulAdd(b, row, this.each, b.op("rem", piece.number, this.each)), this.bins),
    );
  }

  protected copiesOf(row: Atom): RowPieces {
    return { first: this.l.b.op("mul", row, this.each), count: this.each };
  }
}
