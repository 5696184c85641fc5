// What each piece of a row contributes to a sink, and how the contributions are put together.

import { mulAdd } from "../../ir/arithmetic.js";
import { built, editStmts, withBody } from "../../ir/edit.js";
import { int, newBuffer, type Atom, type Block, type Buffer, type Par, type Stmt } from "../../ir/nodes.js";
import { commutes, fold, plainOperator } from "../../ir/operators.js";
import type { Rewriter } from "../../ir/rewriter.js";
import { partsOf } from "../../ir/slots.js";
import { accumulateAlone } from "../kernel/sequential.js";
import type { LaunchBuilder } from "../schedule/launch-builder.js";
import { totalOf } from "../schedule/nest.js";
import type { RowPieces } from "./pieces.js";

/** One value of a sink's operator for each task. A compaction's is how many elements it keeps. */
export class Partials {
  private readonly buffers: readonly Buffer[];
  private readonly neutral: readonly Atom[];
  private readonly operator: Block;
  private readonly commutative: boolean;

  constructor(
    private readonly l: LaunchBuilder,
    readonly sink: Stmt,
    tasks: Atom,
  ) {
    const counts = sink.kind === "pack";
    this.neutral = counts ? [int(0)] : partsOf(sink).neutral;
    this.operator = counts ? plainOperator(l.b, "add", int(0)) : sink.blocks[0];
    this.commutative = sink.kind === "fold" ? sink.commutative : commutes(this.operator);
    this.buffers = this.neutral.map(({ type }) => l.b.alloc(newBuffer(type), tasks));
  }

  /** Adds a fold of `values` to the open `par`. */
  fold(r: Rewriter, values: readonly Atom[]): readonly Atom[] {
    return fold(
      this.l.b,
      r.block(this.operator, { kind: "operator" }),
      r.atoms(this.neutral),
      values,
      this.commutative,
    );
  }

  store(task: Atom, values: readonly Atom[]): void {
    this.buffers.forEach((buffer, k) => this.l.b.store(buffer, task, values[k]));
  }

  load(task: Atom): Atom[] {
    return this.buffers.map((buffer) => this.l.b.load(buffer, task));
  }

  /** Takes this sink's share off the front of `atoms`. */
  take(atoms: Atom[]): Atom[] {
    return atoms.splice(0, this.buffers.length);
  }
}

/** For each of `partials`, the total over `count` tasks. */
export function totalsOver(
  l: LaunchBuilder,
  r: Rewriter,
  partials: readonly Partials[],
  first: Atom,
  count: Atom,
): Atom[][] {
  if (partials.length === 0) return [];
  const totals = [
    ...l.b.par(
      count,
      (k) => partials.flatMap((partial) => partial.fold(r, partial.load(l.b.op("add", first, k)))),
      l.site,
    ),
  ];
  return partials.map((partial) => partial.take(totals));
}

/** Neighbouring elements add to different copies of a small histogram, so that one need not wait for the other. */
const COPIES = 4;
const MOST_COPIED_BINS = 1024;

/** Copies of a histogram for each task, so that no two threads add to one bin. */
export class SubHistograms {
  private readonly buffers: readonly Buffer[];
  /** How many each task has: a power of two. */
  private readonly copies: Atom;
  readonly bins: Atom;

  constructor(
    private readonly l: LaunchBuilder,
    private readonly accumulate: Stmt,
    tasks: Atom,
  ) {
    this.bins = accumulate.args[1];
    // With few lanes, choosing a copy costs more than it saves.
    const most = int(l.target.lanes > COPIES ? COPIES : 1);
    this.copies = l.b.op("select", l.b.op("le", this.bins, MOST_COPIED_BINS), most, 1);
    const size = totalOf(l, [tasks, this.copies, this.bins]);
    this.buffers = accumulate.buffers.map(({ type }) => l.b.alloc(newBuffer(type), size));
  }

  /** Clears the task's copies, and gives the `par` that adds to them. */
  redirect(par: Par, task: Atom, r: Rewriter): Par {
    const { b } = this.l;
    const size = b.op("mul", this.copies, this.bins);
    const start = b.op("mul", task, size);
    const neutral = r.atoms(partsOf(this.accumulate).neutral);
    b.parEach(size, (bin) =>
      this.buffers.forEach((buffer, k) => b.store(buffer, b.op("add", start, bin), neutral[k])),
    );
    const { buffers } = this;
    const mask = b.op("sub", this.copies, 1);
    let own = start;
    const choosing = built((inner) => {
      own = mulAdd(inner, inner.op("and", par.blocks[0].params[0], mask), this.bins, start);
    });
    const stmts = editStmts(par.blocks[0].stmts, (stmt) =>
      stmt.kind === "accumulate" && stmt.buffers[0] === this.accumulate.buffers[0]
        ? { ...stmt, buffers, args: [own, ...stmt.args.slice(1)] }
        : stmt,
    );
    return {
      ...withBody(par, [...choosing, ...stmts]),
      buffers: [...par.buffers.filter((buffer) => !this.accumulate.buffers.includes(buffer)), ...buffers],
    };
  }

  merge(row: RowPieces, bin: Atom, r: Rewriter): void {
    const { b } = this.l;
    const { head, neutral, operator } = partsOf(this.accumulate, r.atoms(this.accumulate.args));
    const totals = b.loop(b.op("mul", row.count, this.copies), neutral, (k, sums) => {
      const at = mulAdd(b, mulAdd(b, row.first, this.copies, k), this.bins, bin);
      return r.inline(operator, [...sums, ...this.buffers.map((buffer) => b.load(buffer, at))]);
    });
    accumulateAlone(r, this.accumulate, [head[0], head[1], bin, ...neutral, ...totals]);
  }
}
