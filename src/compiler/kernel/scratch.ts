// Memory for the arrays that are private to a thread. Each is a region of one scratch buffer for its type,
// and keeps that region for as long as its contents fit. If the scratch runs out, the kernel runs again.
//
//   alloc @t, m       →    if size < m { check there is room; start = used; used += m }
//   store @t, j, x         store @scratch, start + j, x

import { Builder } from "../../ir/builder.js";
import {
  type Atom,
  type Block,
  type Buffer,
  type Failure,
  int,
  newBuffer,
  newVar,
  type Stmt,
  type Var,
} from "../../ir/nodes.js";
import { Rewriter } from "../../ir/rewriter.js";
import { MAX_SIZE, type ScalarName } from "../../ir/scalars.js";
import { assignedBuffers, assigns } from "../../ir/walk.js";

/** The failure of a check on the room in scratch. Its value is a capacity. */
export const OUT_OF_SCRATCH: Failure = {
  text: ["Out of scratch memory, with ", " needed"],
  site: "",
};

export interface Scratch {
  readonly body: Block;
  readonly buffers: readonly Buffer[];
  readonly capacity: Var;
}

export interface ScratchUser {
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
    const { groupSize, counters } = this.user;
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
      b.check(b.op("and", counted, b.op("le", needed, capacity)), OUT_OF_SCRATCH, [needed]);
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
