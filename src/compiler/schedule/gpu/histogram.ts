// Histograms that all threads share, by atomic operations. A group first gathers into sub-histograms in local
// memory if they fit and it has enough elements to be worth them.

import { clamp, mulAdd } from "../../../ir/arithmetic.js";
import type { Builder } from "../../../ir/builder.js";
import { built, editStmts } from "../../../ir/edit.js";
import { TRUE, type Atom, type AtomicOp, type Block, type Buffer, type Stmt } from "../../../ir/nodes.js";
import { areIdentical, plainOpOf } from "../../../ir/operators.js";
import { apply, type Rewriter } from "../../../ir/rewriter.js";
import { isFloat } from "../../../ir/scalars.js";
import { partsOf } from "../../../ir/slots.js";
import { newLocal, type Group } from "./group.js";

const NATIVE: readonly AtomicOp[] = ["add", "min", "max", "and", "or", "xor"];
/** Each sub-histogram is shared by at least this many threads. */
const SHARERS = 8;

function nativeOp(operator: Block): AtomicOp | undefined {
  return isFloat(operator.results[0].type) ? undefined : NATIVE.find((op) => op === plainOpOf(operator));
}

/** No thread waits for another: an exchange fails only because some other succeeded. */
function addAtomically(b: Builder, operator: Block, buffer: Buffer, at: Atom, value: Atom): void {
  const native = nativeOp(operator);
  if (native) return void b.atomic(native, buffer, at, value);
  const attempt = ([seen]: readonly Atom[]): Atom[] => {
    const [sum] = apply(b, operator, [b.bitcast(buffer.type, seen), value]);
    const [found, stored] = b.atomic("compareExchange", buffer, at, seen, b.bitcast(seen.type, sum));
    return [found, b.op("not", stored)];
  };
  b.while([b.atomic("load", buffer, at)[0], TRUE], ([, again]) => again, attempt);
}

export class GroupHistogram {
  private readonly local: Buffer;
  private readonly bins: Atom;
  /** How many sub-histograms are in use: none, if elements go straight to the target. */
  private readonly copies: Atom;

  /** Clears the sub-histograms. A barrier must follow. */
  constructor(
    private readonly group: Group,
    private readonly r: Rewriter,
    private readonly accumulate: Stmt,
    count: Atom,
    capacity: number,
  ) {
    const { b } = group;
    const { bins, neutral } = partsOf(accumulate, r.atoms(accumulate.args));
    this.bins = bins;
    this.local = newLocal(neutral[0], capacity);
    this.copies = clamp(
      b,
      b.op("quot", b.op("min", count, capacity), this.bins),
      0,
      Math.ceil(group.size / SHARERS),
    );
    group.share(b.op("mul", this.copies, this.bins), (at) => b.store(this.local, at, neutral[0]));
  }

  /** The statements, adding to this histogram atomically. */
  redirect(stmts: readonly Stmt[]): readonly Stmt[] {
    const { copies, bins, local, group } = this;
    const [target] = this.accumulate.buffers;
    const [gathers, own] = [
      group.b.op("lt", 0, copies),
      group.b.op("mul", group.b.op("rem", group.thread, copies), bins),
    ];
    return editStmts(stmts, (stmt) => {
      if (stmt.kind !== "accumulate" || stmt.buffers[0] !== target) return stmt;
      const { from, index, values, operator } = partsOf(stmt);
      return built((b) => {
        const into = (buffer: Buffer, start: Atom) => (): Atom[] => (
          addAtomically(b, operator, buffer, b.op("add", start, index), values[0]),
          []
        );
        b.if(gathers, into(local, own), into(target, from));
      });
    });
  }

  /** Adds the sub-histograms to the target. It stands between barriers. */
  flush(): void {
    const { group, r, bins, copies, local } = this;
    const { b } = group;
    const { from, neutral, operator } = partsOf(this.accumulate, r.atoms(this.accumulate.args));
    group.share(b.op("select", b.op("lt", 0, copies), bins, 0), (bin) => {
      const [total] = b.loop(copies, neutral, (k, sum) =>
        r.inline(operator, [...sum, b.load(local, mulAdd(b, k, bins, bin))]),
      );
      const [[target], at] = [this.accumulate.buffers, b.op("add", from, bin)];
      // A bin that nothing touched keeps its value, whatever the operator would make of it.
      b.when(b.op("not", areIdentical(b, [total], neutral)), () =>
        addAtomically(b, r.block(operator, { kind: "operator" }), target, at, total),
      );
    });
  }
}
