// Keeping what a loop does not change outside it.
//
// V8 forgets where a pure value was written. It computes it just before its uses, and lifts it out of a
// loop only from a place that every round passes. So a division before a loop may end up inside it.

import { newBuffer, type Atom, type Block, type Buffer, type Stmt } from "../../ir/nodes.js";
import { contains, isLoop } from "../../ir/walk.js";

/** Whether an engine may move the statement to where its results are used. */
export const floats = ({ kind }: Stmt): boolean => kind === "prim" || kind === "lanes";

/** Whether some code in the statement repeats, and may be skipped by a round. */
export function drawsValuesIn(stmt: Stmt): boolean {
  if (stmt.blocks.length === 0) return false;
  if (stmt.kind === "loop") return stmt.blocks[0].stmts.some(branches);
  return contains([stmt], isLoop);
}

const branches = ({ kind, args, blocks }: Stmt): boolean =>
  blocks.length > 0 || (kind === "store" && args.length === 3);

/** `buffer` is `whole` from element `start` on. */
export interface View {
  readonly buffer: Buffer;
  readonly whole: Buffer;
  readonly start: Atom;
}

/** More addresses than this would not stay in registers anyway. */
const MAX_VIEWS = 32;

/**
 * Where a loop's body accesses element `fixed + moving`, makes that element `moving` of a view that
 * starts at `fixed`. Each access then costs one address computation, not two.
 */
export function splitAddresses(body: Block): { views: View[]; body: Block } {
  const views: View[] = [];
  const inside = new Map<Atom, Stmt | undefined>(body.params.map((param) => [param, undefined]));
  const isFixed = (atom: Atom): boolean => atom.kind === "var" && !inside.has(atom);

  function split(stmt: Stmt): Stmt {
    const [[whole], [index, ...rest]] = [stmt.buffers, stmt.args];
    const sum = inside.get(index);
    if (whole.space !== "global" || index.lanes > 1 || sum?.kind !== "prim" || sum.op !== "add") return stmt;
    const [start, moving] = [sum.args.find(isFixed), sum.args.find((arg) => inside.has(arg))];
    if (!start || !moving) return stmt;
    let view = views.find((known) => known.whole === whole && known.start === start);
    if (!view) {
      if (views.length === MAX_VIEWS) return stmt;
      views.push((view = { buffer: newBuffer(whole.type), whole, start }));
    }
    return { ...stmt, buffers: [view.buffer], args: [moving, ...rest] };
  }

  const stmts = body.stmts.map((stmt) => {
    for (const variable of stmt.out) inside.set(variable, stmt);
    return stmt.kind === "load" || stmt.kind === "store" ? split(stmt) : stmt;
  });
  return { views, body: { ...body, stmts } };
}
