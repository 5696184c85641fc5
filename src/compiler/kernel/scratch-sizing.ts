// How much scratch memory a thread takes, as far as the kernel's scalars tell before it runs.

import { clamp } from "../../ir/arithmetic.js";
import { Builder } from "../../ir/builder.js";
import {
  type Atom,
  type Block,
  type Buffer,
  constant,
  int,
  sameAtom,
  type Stmt,
  type Var,
  varLike,
} from "../../ir/nodes.js";
import { isApproximate } from "../../ir/ops.js";
import { Rewriter } from "../../ir/rewriter.js";
import { assigns, contains, sliceFor, walk } from "../../ir/walk.js";

/** The guess at a size that follows the data. */
const UNKNOWN_SIZE = 256;
const LARGEST_GUESS = 2 ** 22;
/** A region is rounded up to whole cache lines. */
const PADDING = 16;

const NOTHING = constant("f64", 0);

/** Follows a kernel's arithmetic on the host. */
class Sizes {
  private readonly known: Set<Atom> = new Set();
  private readonly r: Rewriter;

  constructor(
    readonly b: Builder,
    scalars: readonly Var[],
    values: readonly Atom[],
  ) {
    this.r = new Rewriter(b);
    scalars.forEach((v, k) => this.define(v, values[k]));
  }

  valueOf(atom: Atom): Atom | undefined {
    return atom.kind === "const" || this.known.has(atom) ? this.r.atom(atom) : undefined;
  }

  define(v: Var, value: Atom): void {
    this.known.add(v);
    this.r.bind([v], [value]);
  }

  follow(stmt: Stmt): void {
    const isExact = stmt.kind === "prim" && !isApproximate(stmt.op, stmt.out[0].type);
    if (isExact && stmt.out[0].lanes === 1 && stmt.args.every((arg) => this.valueOf(arg)))
      this.define(stmt.out[0], this.r.stmt(stmt)[0]);
  }

  padded(size: Atom): Atom {
    return this.b.op("add", this.b.convert("f64", this.b.op("max", size, 0)), PADDING);
  }
}

/** Adds up the private arrays of the first thread's first iteration. */
function guessFor(sizes: Sizes, stmts: readonly Stmt[]): Atom {
  const { b } = sizes;
  const ofStmt = (stmt: Stmt): Atom | undefined => {
    if (stmt.kind === "builtin") sizes.define(stmt.out[0], int(stmt.name === "groupCount" ? 1 : 0));
    sizes.follow(stmt);
    if (!contains([stmt], assigns)) return undefined;
    const first = stmt.kind === "repeat" || stmt.kind === "guard" ? undefined : sizes.valueOf(stmt.args[0]);
    if (assigns(stmt)) return sizes.padded(first ?? int(UNKNOWN_SIZE));
    if (stmt.kind === "loop") sizes.define(stmt.blocks[0].params[0], int(0));
    const [yes, no = NOTHING] = stmt.blocks.map((block) => guessFor(sizes, block.stmts));
    if (!first) return b.op("max", yes, no);
    return b.op("select", stmt.kind === "loop" ? b.op("lt", 0, first) : first, yes, no);
  };
  return stmts.flatMap((stmt) => ofStmt(stmt) ?? []).reduce((x, y) => b.op("add", x, y), NOTHING);
}

/**
 * One region for each private buffer. It is infinite if a region may have to grow: if a size follows the data, or if a
 * buffer, or two that a `move` exchanges, are given two different sizes.
 */
function boundFor(sizes: Sizes, stmts: readonly Stmt[]): Atom {
  const counts = new Map<Buffer, Atom>();
  let steady = true;
  walk(stmts, (stmt) => {
    sizes.follow(stmt);
    if (!assigns(stmt)) return;
    const [count] = stmt.args;
    for (const buffer of stmt.buffers.slice(0, stmt.kind === "move" ? 2 : 1)) {
      steady &&= sizes.valueOf(count) !== undefined && sameAtom(counts.get(buffer) ?? count, count);
      counts.set(buffer, count);
    }
  });
  if (!steady) return constant("f64", Infinity);
  const regions = [...counts.values()].map((count) => sizes.padded(sizes.valueOf(count) as Atom));
  return regions.reduce((x, y) => sizes.b.op("add", x, y), NOTHING);
}

/** As `ScratchNeeds.sizing`. `body` is sequential, and its private arrays are not yet in scratch. */
export function scratchSizing(body: Block, scalars: readonly Var[]): Block {
  const b = new Builder();
  const params = scalars.map(varLike);
  const whole = (size: Atom): Atom => b.op("mul", b.op("ceil", b.op("div", size, PADDING)), PADDING);
  const { stmts, results } = b.block(params, () => [
    whole(clamp(b, guessFor(new Sizes(b, scalars, params), body.stmts), PADDING, LARGEST_GUESS)),
    whole(boundFor(new Sizes(b, scalars, params), body.stmts)),
  ]);
  return { params, stmts: sliceFor(stmts, results), results };
}
