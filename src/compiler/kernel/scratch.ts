// Memory for the arrays that are private to a thread. Each is a region of one scratch buffer for its type,
// and keeps that region for as long as its contents fit. If the scratch runs out, the call starts again.

import { Builder } from "../../ir/builder.js";
import {
  constant,
  int,
  newBuffer,
  newVar,
  type Atom,
  type Block,
  type Buffer,
  type Failure,
  type Stmt,
  type Var,
} from "../../ir/nodes.js";
import { Rewriter } from "../../ir/rewriter.js";
import { MAX_SIZE, type ScalarName } from "../../ir/scalars.js";
import { assignedBuffers, assigns, contains, sliceFor } from "../../ir/walk.js";

/** The failure of a check on the room in scratch. Its values are the kernel's index and a capacity. */
export const OUT_OF_SCRATCH: Failure = {
  text: ["Out of scratch memory in kernel ", ", which needs ", ""],
  site: "",
};

const UNKNOWN_SIZE = 256;
const LARGEST_GUESS = 2 ** 22;

export interface Scratch {
  readonly body: Block;
  readonly buffers: readonly Buffer[];
  readonly capacity: Var;
}

export interface ScratchUser {
  readonly kernel: number;
  readonly groupSize: number;
  /**
   * Zeroed i32 counters, one for each scalar type. With them, threads share all the scratch, so that one
   * large array among thousands of threads takes its room only once. Without, each has an equal part.
   */
  readonly counters?: Buffer;
}

const register = (): Buffer => newBuffer("i32", "register");

class ScratchRewriter extends Rewriter {
  readonly capacity: Var = newVar("i32");
  readonly pools: Map<ScalarName, { buffer: Buffer; used: Buffer }> = new Map();
  private readonly regions: Map<Buffer, { start: Buffer; size: Buffer }> = new Map();

  constructor(
    privateBuffers: Iterable<Buffer>,
    private readonly user: ScratchUser,
  ) {
    super(new Builder());
    for (const buffer of privateBuffers) {
      this.regions.set(buffer, { start: register(), size: register() });
      if (!this.pools.has(buffer.type))
        this.pools.set(buffer.type, { buffer: newBuffer(buffer.type), used: register() });
    }
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    const { b } = this;
    const [buffer, source] = stmt.buffers;
    if (stmt.blocks.length > 0 || !this.regions.has(buffer))
      return super.stmt(stmt.blocks.length > 0 ? { ...stmt, buffers: [] } : stmt);
    const [first, ...rest] = this.atoms(stmt.args);
    if (!assigns(stmt)) {
      const [pool, at] = this.locate(buffer, first);
      return b.emit({
        ...stmt,
        out: stmt.out.map((v) => this.fresh(v)),
        args: [at, ...rest],
        buffers: [pool],
      });
    }
    if (stmt.kind === "move" && this.regions.has(source)) {
      const [ours, theirs] = [buffer, source].map((side) => Object.values(this.regions.get(side) ?? {}));
      const contents = [...theirs, ...ours].map((cell) => b.load(cell, 0));
      [...ours, ...theirs].forEach((cell, k) => b.store(cell, 0, contents[k]));
      return [];
    }
    this.reserve(buffer, b.op("max", first, 1));
    if (source) b.each(first, (k) => b.store(...this.locate(buffer, k), b.load(...this.locate(source, k))));
    return [];
  }

  private locate(buffer: Buffer, index: Atom): [Buffer, Atom] {
    const { b } = this;
    const [region, pool] = [this.regions.get(buffer), this.pools.get(buffer.type)];
    if (!region || !pool) return [buffer, index];
    const start = b.load(region.start, 0);
    return [
      pool.buffer,
      b.op("add", index.lanes > 1 ? b.lanes("splat", "i32", index.lanes, [start]) : start, index),
    ];
  }

  private reserve(buffer: Buffer, count: Atom): void {
    const { b, capacity } = this;
    const { kernel, groupSize, counters } = this.user;
    const { start, size } = this.regions.get(buffer) as { start: Buffer; size: Buffer };
    const { used } = this.pools.get(buffer.type) as { used: Buffer };
    const had = b.load(size, 0);
    b.when(b.op("lt", had, count), () => {
      // Doubling keeps the regions left behind within the size of the last. Whole cache lines keep vectors aligned.
      const grown = b.op("max", count, b.op("add", had, had));
      const wanted = counters ? grown : b.op("max", grown, b.op("and", b.op("add", grown, 15), -16));
      const sharers = counters ? b.op("mul", b.builtin("groupCount"), groupSize) : int(1);
      const pool = [...this.pools.keys()].indexOf(buffer.type);
      const from = counters ? b.atomic("add", counters, pool, wanted)[0] : b.load(used, 0);
      const end = b.op("add", from, wanted);
      const counted = b.op("and", b.op("le", 0, from), b.op("le", 0, end));
      const needed = b.op(
        "add",
        b.op("quot", b.op("select", counted, b.op("sub", end, 1), MAX_SIZE - 1), sharers),
        1,
      );
      b.check(b.op("and", counted, b.op("le", needed, capacity)), OUT_OF_SCRATCH, [int(kernel), needed]);
      if (!counters) b.store(used, 0, end);
      b.store(start, 0, counters ? from : b.op("add", from, b.op("mul", b.builtin("groupId"), capacity)));
      b.store(size, 0, wanted);
    });
  }
}

/** `body` is sequential, and has a `check` added wherever it takes more room. */
export function placeInScratch(body: Block, user: ScratchUser): Scratch {
  const rewriter = new ScratchRewriter(assignedBuffers(body.stmts), user);
  const placed = rewriter.block(body);
  return {
    body: placed,
    buffers: [...rewriter.pools.values()].map(({ buffer }) => buffer),
    capacity: rewriter.capacity,
  };
}

/** Adds up the private arrays of the first thread's first iteration, as far as the scalars tell their sizes. */
export function estimateScratch(body: Block, scalars: readonly Var[]): Block {
  const b = new Builder();
  const r = new Rewriter(b);
  const known = new Set<Atom>(scalars);
  const isKnown = (atom: Atom): boolean => atom.kind === "const" || known.has(atom);
  const define = (v: Var, value: Atom): void => {
    known.add(v);
    r.bind([v], [value]);
  };
  const none = constant("f64", 0);

  const sizeIn = (stmts: readonly Stmt[]): Atom =>
    stmts.reduce((sum: Atom, stmt) => {
      const [first] = stmt.args;
      if (stmt.kind === "builtin") define(stmt.out[0], int(stmt.name === "groupCount" ? 1 : 0));
      if (stmt.kind === "prim" && stmt.out[0].lanes === 1 && stmt.args.every(isKnown))
        define(stmt.out[0], r.stmt(stmt)[0]);
      if (assigns(stmt))
        return b.op(
          "add",
          sum,
          b.op("add", b.convert("f64", isKnown(first) ? r.atom(first) : int(UNKNOWN_SIZE)), 16),
        );
      if (!contains([stmt], assigns)) return sum;
      if (stmt.kind === "loop") define(stmt.blocks[0].params[0], int(0));
      const [yes, no = none] = stmt.blocks.map((block) => sizeIn(block.stmts));
      if (stmt.kind === "loop" && isKnown(first))
        return b.op("add", sum, b.op("select", b.op("lt", 0, r.atom(first)), yes, no));
      return b.op(
        "add",
        sum,
        stmt.kind === "if" && isKnown(first) ? b.op("select", r.atom(first), yes, no) : b.op("max", yes, no),
      );
    }, none);

  const params = scalars.map((v) => newVar(v.type));
  r.bind(scalars, params);
  const { stmts, results } = b.block(params, () => {
    const bounded = b.op("max", b.op("min", sizeIn(body.stmts), LARGEST_GUESS), 16);
    return [b.op("mul", b.op("ceil", b.op("div", bounded, 16)), 16)];
  });
  return { params, stmts: sliceFor(stmts, results), results };
}
