// Moves each `update` as late as it can go, and into the branch that needs it. Reads of the old array then come
// first, so that it is dead and is changed in place: swapping two elements costs O(1).
//
//   ys = update xs, 1, i
//   zs = update xs, 2, j             →      r = if c { yield update xs, 1, i } else { yield update xs, 2, j }
//   r = if c { ys } else { zs }
import { editBlocks } from "../../ir/edit.js";
import type { Atom, Block, Stmt } from "../../ir/nodes.js";
import { contains, containsKind, freeVars, isPure, sliceFor, usedBy } from "../../ir/walk.js";

/** An update, or a choice between some. Neither can fail, or reads an element. */
const isDelayable = (stmt: Stmt): boolean =>
  containsKind([stmt], "update") &&
  stmt.out.every(({ rank }) => rank > 0) &&
  !contains([stmt], (inner) => inner.kind !== "update" && inner.kind !== "if" && !isPure(inner));

function delayIn(block: Block): Block {
  const lastUse = new Map<Atom, number>();
  block.stmts.forEach((stmt, at) => usedBy(stmt).forEach((atom) => lastUse.set(atom, at)));
  for (const result of block.results) lastUse.set(result, Infinity);

  const stmts: Stmt[] = [];
  let held: Stmt[] = [];
  const release = (atoms: readonly Atom[]): Stmt[] => {
    const released = atoms.some(({ rank }) => rank > 0) ? sliceFor(held, atoms) : [];
    if (released.length > 0) held = held.filter((stmt) => !released.includes(stmt));
    return released;
  };

  /** Moves into each branch the updates that nothing else needs. */
  const sunkInto = (branching: Stmt, at: number): Stmt => {
    const wanted = branching.blocks.map((branch) => sliceFor(held, freeVars(branch)));
    const [yes, no] = wanted;
    const isNeededElsewhere = (stmt: Stmt): boolean =>
      yes.includes(stmt) === no.includes(stmt) || stmt.out.some((v) => (lastUse.get(v) ?? 0) > at);
    const staying = new Set(
      sliceFor(
        held,
        held.filter(isNeededElsewhere).flatMap(({ out }) => out),
      ),
    );
    held = held.filter((stmt) => staying.has(stmt));
    const blocks = branching.blocks.map((branch, k) => {
      const moved = wanted[k].filter((stmt) => !staying.has(stmt));
      return moved.length > 0 ? delayIn({ ...branch, stmts: [...moved, ...branch.stmts] }) : branch;
    });
    return { ...branching, blocks };
  };

  block.stmts.forEach((original, at) => {
    const stmt = original.kind === "if" && held.length > 0 ? sunkInto(original, at) : original;
    if (isDelayable(stmt)) held.push(stmt);
    else for (const next of [...release(usedBy(stmt)), stmt]) stmts.push(next);
  });
  return { ...block, stmts: [...stmts, ...held] };
}

export const delayUpdates = (body: Block): Block => editBlocks(body, delayIn);
