// The threads of one work-group, inside a kernel. Every thread reaches every barrier: anything that may fail
// stands in a guard, and the loops around barriers count only what all threads know alike.

import { ceilDiv, mulAdd, range } from "../../../ir/arithmetic.js";
import { withoutResults, type Operand } from "../../../ir/builder.js";
import {
  int,
  newBuffer,
  newVar,
  varLike,
  zeroLike,
  type Atom,
  type Buffer,
  type Stmt,
} from "../../../ir/nodes.js";
import type { Rewriter } from "../../../ir/rewriter.js";
import { BYTES, type ScalarName } from "../../../ir/scalars.js";
import type { Simplifier } from "../../simplify/simplifier.js";

/** In local memory, where narrow types are widened. */
export const localBytes = (values: readonly { readonly type: ScalarName }[]): number =>
  values.reduce((sum, { type }) => sum + Math.max(4, BYTES[type]), 0);

export const newLocal = ({ type }: { readonly type: ScalarName }, size: number): Buffer =>
  newBuffer(type, "local", size);

/** Visits `first`, `first + step` and so on, below `count`. */
export function strided(
  b: Simplifier,
  first: Atom,
  step: Operand,
  count: Operand,
  start: readonly Atom[],
  visit: (index: Atom, state: readonly Atom[]) => readonly Atom[],
  unrolled: number = 1,
): readonly Atom[] {
  const trips = ceilDiv(b, b.op("max", b.op("sub", count, first), 0), step);
  const trip = (k: Atom, state: readonly Atom[]): readonly Atom[] => visit(mulAdd(b, k, step, first), state);
  if (unrolled === 1) return b.loop(trips, start, trip);
  const rounds = b.op("quot", trips, unrolled);
  const most = b.loop(rounds, start, (round, state: readonly Atom[]) =>
    range(unrolled).reduce((before, k) => trip(mulAdd(b, round, unrolled, k), before), state),
  );
  const done = b.op("mul", rounds, unrolled);
  return b.loop(b.op("sub", trips, done), most, (k, state) => trip(b.op("add", done, k), state));
}

export class Group {
  readonly thread: Atom;

  constructor(
    readonly b: Simplifier,
    readonly size: number,
  ) {
    this.thread = b.builtin("localId");
  }

  /** Shares `count` tasks among however many groups there are. */
  eachTask(count: Atom, task: (number: Atom) => void): void {
    strided(this.b, this.b.builtin("groupId"), this.b.builtin("groupCount"), count, [], withoutResults(task));
  }

  /** Shares `count` indices among the threads, neighbours to neighbours. */
  share(count: Operand, job: (index: Atom) => void): void {
    this.guard(() => strided(this.b, this.thread, this.size, count, [], withoutResults(job)));
  }

  barrier(): void {
    this.b.add({ kind: "barrier" });
  }

  /** A thread that has failed skips the body, and gets zeros. */
  guard(body: () => readonly Atom[]): readonly Atom[] {
    const block = this.b.block([], body, { kind: "once" });
    return this.b.add({
      kind: "guard",
      out: block.results.map(varLike),
      args: block.results.map(zeroLike),
      blocks: [block],
    });
  }

  /** Runs `job` on the threads where `test` holds. */
  where(test: Atom, job: () => void): void {
    this.guard(() => (this.b.when(test, job), []));
  }

  first(job: () => void): void {
    this.where(this.b.op("eq", this.thread, 0), job);
  }

  /** Copies statements through `r` for every thread, or for those where `test` holds. The others get zeros. */
  run(r: Rewriter, stmts: readonly Stmt[], test?: Atom): void {
    if (stmts.every(({ kind }) => kind === "prim")) return r.stmts(stmts);
    const out = stmts.flatMap((stmt) => stmt.out);
    const copy = (): Atom[] => r.inline({ params: [], stmts, results: out });
    r.bind(
      out,
      this.guard(() => (test ? this.b.if(test, copy, () => out.map(zeroLike)) : copy())),
    );
  }

  /** The first thread's value of an i32, in a form that barriers may depend on. */
  uniform(value: Atom): Atom {
    const { b } = this;
    const cell = newLocal(value, 1);
    b.when(b.op("eq", this.thread, 0), () => b.store(cell, int(0), value));
    return b.add({ kind: "loadUniform", out: [newVar("i32")], buffers: [cell] })[0];
  }
}
