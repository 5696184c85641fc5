// Decides where each scalar of the host's code lives. Arithmetic on what the host knows stays there. Whatever
// touches memory, loops, or needs a value that is on the device joins a kernel of one thread, and leaves its
// results in cells: buffers of one element. The host reads a cell only when it must branch or count by it.
//
//   s = load @cell; t = mul s, 2    →    kernel 1 { store @t, mul(load @cell, 2) }
//   kernel { … t … }                     kernel { t = load @t; … }

import { Builder, statement } from "../../ir/builder.js";
import { blockOf, built } from "../../ir/edit.js";
import { type Atom, type Block, type Buffer, int, newBuffer, type Stmt, type Var } from "../../ir/nodes.js";
import { isApproximate } from "../../ir/ops.js";
import { Rewriter } from "../../ir/rewriter.js";
import { assigns, contains, containsKind, freeVars, usedBy, walk } from "../../ir/walk.js";
import { WorkCounter } from "../analysis/work.js";
import { Simplifier } from "../simplify/simplifier.js";

const isHostOnly = (stmt: Stmt): boolean => stmt.kind === "kernel" || stmt.kind === "room" || assigns(stmt);
const isArithmetic = (stmt: Stmt): boolean =>
  !contains([stmt], (inner) =>
    inner.kind === "prim"
      ? isApproximate(inner.op, inner.out[0].type)
      : inner.kind !== "check" && inner.kind !== "if",
  );

const fromCell = (kind: "load" | "read", v: Var, cell: Buffer): Stmt =>
  statement(
    kind === "load"
      ? { kind, out: [v], args: [int(0)], buffers: [cell], offset: 0 }
      : { kind, out: [v], buffers: [cell] },
  );

/** Adds the values that the host will have to know, with those that it can compute them from. */
function addWanted({ stmts, results }: Block, wanted: Set<Atom>): Set<Atom> {
  for (const result of results) wanted.add(result);
  for (const stmt of [...stmts].reverse()) {
    if (isArithmetic(stmt)) {
      if (stmt.out.some((v) => wanted.has(v))) for (const atom of usedBy(stmt)) wanted.add(atom);
    } else if (contains([stmt], isHostOnly)) {
      for (const arg of stmt.args) wanted.add(arg);
      if (stmt.kind !== "kernel") for (const block of stmt.blocks) addWanted(block, wanted);
    }
  }
  return wanted;
}

interface Whereabouts {
  /** The cell of each value that the host does not know. */
  readonly remote: Map<Atom, Buffer>;
  readonly wanted: ReadonlySet<Atom>;
  readonly cells: ReadonlySet<Buffer>;
}

class BlockPlacer {
  private readonly stmts: Stmt[] = [];
  /** Waiting to become one kernel. */
  private pending: Stmt[] = [];
  private readonly pendingValues: Set<Atom> = new Set();
  /** Whether this run of scalar code has launched a kernel already, for the host's arithmetic to wait on. */
  private waited: boolean = false;
  private readonly remote: Map<Atom, Buffer>;

  constructor(private readonly whereabouts: Whereabouts) {
    this.remote = whereabouts.remote;
  }

  place(block: Block): Block {
    // What is read in this block is known only until it ends.
    const before = new Map<Atom, Buffer>();
    for (const v of freeVars(block)) if (this.remote.has(v)) before.set(v, this.remote.get(v) as Buffer);
    for (const stmt of block.stmts) this.add(stmt);
    this.flush();
    this.fetch(block.results);
    for (const [v, cell] of before) this.remote.set(v, cell);
    return { ...block, stmts: this.stmts };
  }

  private isRemote(atom: Atom): boolean {
    return this.remote.has(atom) || this.pendingValues.has(atom);
  }

  private add(stmt: Stmt): void {
    const { wanted, cells } = this.whereabouts;
    const waits = (): boolean => usedBy(stmt).some((atom) => this.pendingValues.has(atom));
    const suitsHost = (): boolean =>
      isArithmetic(stmt) &&
      usedBy(stmt).every((atom) => wanted.has(atom) || !this.isRemote(atom)) &&
      !(this.waited && waits());
    if (stmt.kind === "load" && cells.has(stmt.buffers[0]) && !this.writesPending(stmt.buffers[0])) {
      this.remote.set(stmt.out[0], stmt.buffers[0]);
    } else if (contains([stmt], isHostOnly)) {
      this.flush();
      this.waited = false;
      this.fetch(stmt.args);
      const placed = (block: Block): Block => new BlockPlacer(this.whereabouts).place(block);
      this.stmts.push(
        stmt.kind === "kernel" ? this.supplied(stmt) : { ...stmt, blocks: stmt.blocks.map(placed) },
      );
    } else if (suitsHost()) {
      if (waits()) {
        this.flush();
        this.waited = true;
      }
      this.fetch(usedBy(stmt));
      this.stmts.push(stmt);
    } else {
      this.pending.push(stmt);
      for (const v of stmt.out) this.pendingValues.add(v);
    }
  }

  private writesPending(cell: Buffer): boolean {
    return contains(this.pending, ({ buffers }) => buffers.includes(cell));
  }

  private fetch(atoms: readonly Atom[]): void {
    for (const atom of atoms) {
      const cell = this.remote.get(atom);
      if (!cell) continue;
      this.stmts.push(fromCell("read", atom as Var, cell));
      this.remote.delete(atom);
    }
  }

  /** The kernel, starting with a load of each value that it needs from a cell. */
  private supplied(kernel: Stmt): Stmt {
    const [body] = kernel.blocks;
    const needed = freeVars(body);
    // Barriers may depend only on arguments.
    if (containsKind(body.stmts, "barrier"))
      this.fetch(needed.filter(({ type }) => type === "i32" || type === "bool"));
    const loads = needed.flatMap((v) =>
      this.remote.has(v) ? fromCell("load", v, this.remote.get(v) as Buffer) : [],
    );
    return { ...kernel, blocks: [blockOf([...loads, ...body.stmts])] };
  }

  private estimate(stmts: readonly Stmt[]): Atom {
    const outside = new Set<Atom>(freeVars(blockOf(stmts)));
    const known = (count: Atom): boolean =>
      count.kind === "const" || (outside.has(count) && !this.remote.has(count));
    const b = new Simplifier();
    const estimate = b.block([], () => [b.convert("f64", new WorkCounter(b, stmts, known).of().guess)]);
    this.stmts.push(...estimate.stmts);
    return estimate.results[0];
  }

  private flush(): void {
    const { pending } = this;
    if (pending.length === 0) return;
    const values = pending.flatMap((stmt) => stmt.out);
    const cells = values.map(({ type }) => newBuffer(type));
    const stores = built((b) => values.forEach((v, k) => b.store(cells[k], 0, v)));
    for (const alloc of built((b) => cells.forEach((cell) => b.alloc(cell, 1)))) this.stmts.push(alloc);

    let site: string | undefined;
    walk(pending, (stmt) => (site ||= stmt.kind === "check" ? stmt.failure.site : stmt.site));
    const work = this.estimate(pending);
    const blocks = [blockOf([...pending, ...stores])];
    this.stmts.push(
      this.supplied(
        statement({
          kind: "kernel",
          args: [int(1), work],
          blocks,
          groupSize: 1,
          label: "scalar",
          summary: "sequential code, in one thread",
          site,
        }),
      ),
    );
    values.forEach((v, k) => this.remote.set(v, cells[k]));
    this.pending = [];
    this.pendingValues.clear();
  }
}

export function placeScalars(body: Block, cells: ReadonlySet<Buffer>): Block {
  const placed = new BlockPlacer({ remote: new Map(), wanted: addWanted(body, new Set()), cells }).place(
    body,
  );
  // Each load or read of a cell has bound the same variable again.
  return new Rewriter(new Builder()).block(placed);
}
