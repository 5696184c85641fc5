// What each piece of a row contributes to a sink, and how the contributions are put together.

import { int, newBuffer, type Atom, type Block, type Buffer, type Stmt } from "../../ir/nodes.js";
import { commutes, fold, plainOperator } from "../../ir/operators.js";
import type { Rewriter } from "../../ir/rewriter.js";
import { partsOf } from "../../ir/slots.js";
import type { LaunchBuilder } from "../schedule/launch-builder.js";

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
