// One `par` run by all the threads of a group. Neighbouring threads take neighbouring iterations. Where order
// matters, the group moves through the iterations in windows, and trees put each window in order.

import { ceilDiv, range } from "../../../ir/arithmetic.js";
import { withBody } from "../../../ir/edit.js";
import { type Atom, int, type Stmt } from "../../../ir/nodes.js";
import { maySkipNaN } from "../../../ir/operators.js";
import { partsOf } from "../../../ir/slots.js";
import { assigns, contains, freeVars, loopDepth, sizeOf } from "../../../ir/walk.js";
import {
  flatState,
  hasState,
  iterate,
  resultsFrom,
  type SinkState,
  startingState,
  stateLike,
} from "../../kernel/sequential.js";
import { Tidier } from "../../simplify/tidier.js";
import { histogramsOf, isRunning, stagesOf } from "../par-body.js";
import { type Group, localBytes, strided } from "./group.js";
import { GroupHistogram } from "./histogram.js";
import { type Monoid, Tree, treeCells } from "./tree.js";

/** How much of local memory the `par`s of a kernel may each use. */
export interface Allowance {
  /** Iterations for each thread in a window. An odd number keeps threads out of each other's banks. */
  readonly items: number;
  readonly bins: number;
}

const isOrdered = (sink: Stmt): boolean => isRunning(sink) || (sink.kind === "fold" && !sink.commutative);
const fieldsOf = (sink: Stmt): readonly Atom[] => (sink.kind === "pack" ? [int(0)] : partsOf(sink).neutral);

export function isSmall({ blocks: [{ stmts }] }: Stmt): boolean {
  return loopDepth(stmts) === 0 && !contains(stmts, assigns) && sizeOf(stmts) <= 64;
}

/** A body is copied once for each item, so only a small one has several. */
const itemsFor = (par: Stmt, { items }: Allowance): number => (isSmall(par) ? items : 1);

export function localMemoryFor(par: Stmt, threads: number, allowance: Allowance): number {
  const trees = par.blocks[0].stmts
    .filter(hasState)
    .map(
      (sink) =>
        localBytes(fieldsOf(sink)) * treeCells(threads, isOrdered(sink) ? itemsFor(par, allowance) : 1),
    );
  return trees.reduce((sum, bytes) => sum + bytes, 16 + 4 * allowance.bins * histogramsOf(par).length);
}

export class Cooperation {
  constructor(
    private readonly group: Group,
    private readonly r: Tidier,
    private readonly par: Stmt,
    private readonly allowance: Allowance,
    /** How many iterations of a small body one round of a thread's loop takes. */
    private readonly unrolled: number,
  ) {}

  /** Every thread gets the results. `known` says whether the count is arithmetic on what all threads share. */
  run(known: boolean): Atom[] {
    const { group, r } = this;
    const count = r.atom(this.par.args[0]);
    const histograms = histogramsOf(this.par).map(
      (stmt) => new GroupHistogram(group, r, stmt, count, this.allowance.bins),
    );
    const par = withBody(
      this.par,
      histograms.reduce((stmts, histogram) => histogram.redirect(stmts), this.par.blocks[0].stmts),
    );
    if (histograms.length > 0) group.barrier();

    const results = new Map<Stmt, readonly Atom[]>();
    const sinks = par.blocks[0].stmts.filter(hasState);
    const unordered = sinks.some(isOrdered)
      ? this.inWindows(par, known ? count : group.uniform(count), results)
      : this.inStrides(par, count);
    const trees = [...unordered].map(([sink, totals]) => {
      const tree = new Tree(group, this.monoidOf(sink), 1, false);
      tree.start(tree.monoid.neutral);
      tree.put(0, totals);
      return tree;
    });
    Tree.sweep(trees);
    [...unordered.keys()].forEach((sink, k) => results.set(sink, trees[k].total()));

    if (histograms.length > 0) group.barrier();
    for (const histogram of histograms) histogram.flush();
    // The next task starts its trees and histograms in the same memory.
    if (sinks.length + histograms.length > 0) group.barrier();
    return resultsFrom(par, results);
  }

  private monoidOf(sink: Stmt): Monoid {
    const { r } = this;
    if (sink.kind === "pack")
      return { neutral: [int(0)], plain: true, join: ([x], [y]) => [r.b.op("add", x, y)] };
    return {
      neutral: r.atoms(partsOf(sink).neutral),
      plain: sink.blocks[0].stmts.every(({ kind }) => kind === "prim"),
      join: (left, right) => r.inline(sink.blocks[0], [...left, ...right]),
    };
  }

  /** Gives each thread's totals. */
  private inStrides(par: Stmt, count: Atom): SinkState {
    const { group, r } = this;
    const start = startingState(r, par);
    const unrolled = isSmall(par) ? this.unrolled : 1;
    const step = (index: Atom, state: readonly Atom[]): Atom[] =>
      flatState(iterate(r, par, index, stateLike(start, state)));
    return stateLike(
      start,
      group.guard(() => strided(group.b, group.thread, group.size, count, flatState(start), step, unrolled)),
    );
  }

  /** Sets the `results` of the sinks that keep order, and gives each thread's totals for the others. */
  private inWindows(par: Stmt, count: Atom, results: Map<Stmt, readonly Atom[]>): SinkState {
    const { group } = this;
    const { b } = group;
    const items = itemsFor(par, this.allowance);
    const starts = startingState(this.r, par);
    const trees = new Map(
      [...starts]
        .filter(([sink]) => isOrdered(sink))
        .map(([sink, start]) => {
          const tree = new Tree(group, this.monoidOf(sink), items, isRunning(sink));
          tree.start(start);
          return [sink, tree];
        }),
    );
    const unordered: SinkState = new Map([...starts].filter(([sink]) => !trees.has(sink)));
    const length = items * group.size;

    const totals = b.loop(ceilDiv(b, count, length), flatState(unordered), (window, state) => {
      const from = b.op("mul", window, length);
      const copies = range(items).map((item) => {
        const offset = b.op("add", group.thread, item * group.size);
        const r = new Tidier(b);
        const free = freeVars(par.blocks[0]);
        r.bind([...free, ...par.blocks[0].params], [...this.r.atoms(free), b.op("add", from, offset)]);
        return { r, active: b.op("lt", offset, b.op("sub", count, from)) };
      });
      return flatState(this.window(par, copies, trees, stateLike(unordered, state)));
    });
    // With no window at all, nothing has yet made the first thread's start visible.
    group.barrier();
    for (const [sink, tree] of trees) results.set(sink, tree.total());
    return stateLike(unordered, totals);
  }

  private window(
    par: Stmt,
    copies: readonly { r: Tidier; active: Atom }[],
    trees: ReadonlyMap<Stmt, Tree>,
    totals: SinkState,
  ): SinkState {
    const { group } = this;
    const { b } = group;
    const valuesOf = (sink: Stmt, { r, active }: (typeof copies)[number]): Atom[] => {
      const { flag, values } = partsOf(sink, r.atoms(sink.args));
      const { neutral, join } = this.monoidOf(sink);
      const own =
        sink.kind === "pack"
          ? [b.convert("i32", flag)]
          : sink.blocks.some(maySkipNaN)
            ? join(neutral, values)
            : values;
      return own.map((value, k) => b.op("select", active, value, neutral[k]));
    };
    const stage = (stmts: readonly Stmt[], sinks: readonly Stmt[]): void => {
      copies.forEach((copy, item) => {
        group.run(copy.r, stmts, copy.active);
        for (const sink of sinks) trees.get(sink)?.put(item, valuesOf(sink, copy));
      });
      Tree.sweep(sinks.map((sink) => trees.get(sink) as Tree));
    };
    const { before, after } = stagesOf(par);
    const ordered = [...trees.keys()];

    stage(before, ordered.filter(isRunning));
    for (const sink of ordered.filter(({ kind }) => kind === "prefix")) {
      const tree = trees.get(sink) as Tree;
      copies.forEach((copy, item) => {
        const exclusive = tree.before(item);
        copy.r.bind(sink.out, [
          ...group.guard(() => tree.monoid.join(exclusive, valuesOf(sink, copy))),
          ...exclusive,
        ]);
      });
    }
    stage(
      after,
      ordered.filter((sink) => !isRunning(sink)),
    );
    for (const sink of ordered.filter(({ kind }) => kind === "pack")) {
      copies.forEach(({ r, active }, item) => {
        const [{ from, limit, flag, values }, [at]] = [
          partsOf(sink, r.atoms(sink.args)),
          (trees.get(sink) as Tree).before(item),
        ];
        const kept = b.op(
          "and",
          b.op("and", active, flag),
          b.op("and", b.op("le", from, at), b.op("lt", at, limit)),
        );
        group.where(kept, () => sink.buffers.forEach((buffer, k) => b.store(buffer, at, values[k])));
      });
    }
    const joined = (sink: Stmt, total: readonly Atom[]): readonly Atom[] =>
      group.guard(() =>
        copies.reduce((sum, copy) => this.monoidOf(sink).join(sum, valuesOf(sink, copy)), total),
      );
    return new Map([...totals].map(([sink, total]) => [sink, joined(sink, total)]));
  }
}
