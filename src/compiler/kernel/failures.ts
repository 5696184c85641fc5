// Checks as a kernel runs them. The first thread to fail records why in the status buffer. A thread that has
// failed, or that finds an earlier failure, skips its guards but still meets every barrier.
//
//   check i < n    →    if !(i < n) { if first to fail { store @status, … }; abort }

import { Builder, statement } from "../../ir/builder.js";
import { alias, blockOf, editStmts } from "../../ir/edit.js";
import {
  type Atom,
  type Block,
  type Buffer,
  type Failure,
  int,
  newBuffer,
  newVar,
  type Stmt,
} from "../../ir/nodes.js";
import { entranceOf, Rewriter } from "../../ir/rewriter.js";
import { containsKind } from "../../ir/walk.js";
import { GAVE_UP, SCRATCH_OVERFLOW, STATUS } from "../plan.js";
import { OUT_OF_SCRATCH } from "./scratch.js";
import { GIVING_UP, LOOKING } from "./watch.js";

const OWN_FAILURES: ReadonlyMap<Failure, number> = new Map([
  [OUT_OF_SCRATCH, SCRATCH_OVERFLOW],
  [GIVING_UP, GAVE_UP],
]);

class CheckRewriter extends Rewriter {
  readonly stopped: Buffer = newBuffer("i32", "register");

  constructor(
    private readonly status: Buffer,
    private readonly failures: readonly Failure[],
  ) {
    super(new Builder());
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    const { b, status, stopped } = this;
    const abort = (): void => void b.add({ kind: "abort" });
    if (stmt.kind === "guard") {
      const unlessStopped = (): Atom[] => {
        b.when(b.op("ne", b.load(stopped, 0), 0), abort);
        return this.inline(stmt.blocks[0]);
      };
      const blocks = [b.block([], unlessStopped, entranceOf("guard", [], 0))];
      return b.emit({
        ...stmt,
        out: stmt.out.map((v) => this.fresh(v)),
        args: this.atoms(stmt.args),
        blocks,
      });
    }
    if (stmt.kind !== "check") return super.stmt(stmt);

    if (stmt.failure === LOOKING) {
      b.when(b.op("ne", b.atomic("poll", status, STATUS.failed)[0], 0), abort);
      return [];
    }
    const [test, ...values] = this.atoms(stmt.args);
    const failure = OWN_FAILURES.get(stmt.failure) ?? this.failures.indexOf(stmt.failure);
    b.when(b.op("not", test), () => {
      const [before] = b.atomic("exchange", status, STATUS.failed, int(1));
      b.when(b.op("eq", before, 0), () => {
        b.store(status, STATUS.failure, int(failure));
        values.forEach((value, k) => b.store(status, STATUS.values + k, value));
      });
      b.store(stopped, 0, int(1));
      abort();
    });
    return [];
  }
}

export interface Reporting {
  readonly status: Buffer;
  readonly failures: readonly Failure[];
  /** Whether one thread should read the status for its group, where others may be writing it. */
  readonly oneReader: boolean;
}

function readStatus(b: Builder, { status, oneReader }: Reporting): Atom {
  const read = (): Atom => b.atomic("load", status, STATUS.failed)[0];
  if (!oneReader) return read();
  const cell = newBuffer("i32", "local");
  b.when(b.op("eq", b.builtin("localId"), 0), () => b.store(cell, 0, read()));
  return b.add({ kind: "loadUniform", out: [newVar("i32")], buffers: [cell] })[0];
}

/** Only a kernel that can fail needs guards. */
export function withoutGuards(body: Block): Block {
  const stmts = editStmts(body.stmts, (stmt) =>
    stmt.kind === "guard" ? [...stmt.blocks[0].stmts, alias(stmt.out, stmt.blocks[0].results)] : stmt,
  );
  return { ...body, stmts };
}

/** Nothing writes the status during a kernel that cannot fail, so all its threads run or none does. */
function unlessFailed(body: Block, status: Buffer): Block {
  const b = new Builder();
  return b.block([], () => {
    b.when(b.op("eq", b.load(status, STATUS.failed), 0), () => new Rewriter(b).inline(withoutGuards(body)));
    return [];
  });
}

/** A kernel with barriers has its guards already; any other becomes one guard. */
export function recordFailures(body: Block, reporting: Reporting): Block {
  if (!containsKind(body.stmts, "check")) return unlessFailed(body, reporting.status);
  const hasGuards = containsKind(body.stmts, "barrier", "loadUniform", "guard");
  const guarded = hasGuards ? body : blockOf([statement({ kind: "guard", blocks: [body] })]);
  const r = new CheckRewriter(reporting.status, reporting.failures);
  return r.b.block([], () => {
    r.b.store(r.stopped, 0, readStatus(r.b, reporting));
    return r.inline(guarded);
  });
}
