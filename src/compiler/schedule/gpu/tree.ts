// A scan or a reduction in order across one work-group, for any group size. It is a tree of three levels in
// local memory: each thread joins its own consecutive items, a few threads each join a run of those totals,
// and the first thread joins the runs onto a carry that lasts from one window of items to the next.

import { int, type Atom, type Buffer } from "../../../ir/nodes.js";
import type { Operand } from "../../../ir/builder.js";
import { newLocal, type Group } from "./group.js";

type Tuple = readonly Atom[];

export interface Monoid {
  readonly neutral: Tuple;
  /** Whether `join` is plain arithmetic, which a thread that has failed can still do. */
  readonly plain: boolean;
  join(left: Tuple, right: Tuple): Tuple;
}

const runLength = (threads: number): number => Math.ceil(Math.sqrt(threads));

/** How many elements of each field a tree keeps in local memory. */
export const treeCells = (threads: number, items: number): number =>
  (items > 1 ? items * threads : 0) + threads + Math.ceil(threads / runLength(threads)) + 1;

export class Tree {
  private readonly buffers: readonly Buffer[];
  /** Where each level starts. The items, if there are several to a thread, start at 0. */
  private readonly totals: number;
  private readonly runs: number;
  private readonly carry: number;

  /** A tree that `scans` leaves in each place the total of everything before it. */
  constructor(
    private readonly group: Group,
    readonly monoid: Monoid,
    private readonly items: number,
    private readonly scans: boolean,
  ) {
    this.carry = treeCells(group.size, items) - 1;
    this.totals = items > 1 ? items * group.size : 0;
    this.runs = this.totals + group.size;
    this.buffers = monoid.neutral.map((field) => newLocal(field, this.carry + 1));
  }

  start(values: Tuple): void {
    const { b, thread } = this.group;
    b.when(b.op("eq", thread, 0), () => this.store(this.carry, values));
  }

  /** Item k of a thread is element `k * size + thread` of the window. */
  put(item: number, values: Tuple): void {
    this.store(this.group.b.op("add", this.group.thread, item * this.group.size), values);
  }

  /** After `sweep`, the total of all elements before an item. */
  before(item: number): Tuple {
    const { b, thread, size } = this.group;
    return this.items > 1
      ? this.load(b.op("add", thread, item * size))
      : this.serve(() => this.beforeThread());
  }

  /** After `sweep`. */
  total(): Tuple {
    return this.load(this.carry);
  }

  /** Takes one window through several trees, which share the barriers. */
  static sweep(trees: readonly Tree[]): void {
    if (trees.length === 0) return;
    const { group, items, scans } = trees[0];
    const { b, thread, size } = group;
    const level = (job: (tree: Tree) => void, test?: Atom): void => {
      const serveAll = (): void => trees.forEach((tree) => tree.serve(() => (job(tree), [])));
      if (test) b.when(test, serveAll);
      else serveAll();
      group.barrier();
    };
    const [length, own] = [runLength(size), b.op("mul", thread, items)];
    const runs = Math.ceil(size / length);

    group.barrier();
    if (items > 1)
      level((tree) =>
        tree.store(b.op("add", thread, tree.totals), tree.joinRun(own, items, tree.monoid.neutral, false)),
      );
    const from = b.op("mul", thread, length);
    const count = b.op("min", b.op("sub", size, from), length);
    level(
      (tree) =>
        tree.store(
          b.op("add", thread, tree.runs),
          tree.joinRun(b.op("add", from, tree.totals), count, tree.monoid.neutral, scans),
        ),
      b.op("lt", thread, runs),
    );
    level(
      (tree) => tree.store(tree.carry, tree.joinRun(int(tree.runs), runs, tree.total(), scans)),
      b.op("eq", thread, 0),
    );
    if (items > 1 && scans) level((tree) => tree.joinRun(own, items, tree.beforeThread(), true));
  }

  /** Others take places from the totals, so a thread that has failed still does its part where it can. */
  private serve(job: () => Tuple): Tuple {
    return this.monoid.plain ? job() : this.group.guard(job);
  }

  private beforeThread(): Tuple {
    const { b, thread, size } = this.group;
    return this.monoid.join(
      this.load(b.op("add", b.op("quot", thread, runLength(size)), this.runs)),
      this.load(b.op("add", thread, this.totals)),
    );
  }

  private joinRun(from: Atom, count: Operand, start: Tuple, leavesTotals: boolean): Tuple {
    const { b } = this.group;
    return b.loop(count, start, (k, total) => {
      const at = b.op("add", from, k);
      const values = this.load(at);
      if (leavesTotals) this.store(at, total);
      return this.monoid.join(total, values);
    });
  }

  private load(at: Operand): Tuple {
    return this.buffers.map((buffer) => this.group.b.load(buffer, at));
  }

  private store(at: Operand, values: Tuple): void {
    this.buffers.forEach((buffer, k) => this.group.b.store(buffer, at, values[k]));
  }
}
