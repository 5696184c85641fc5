// Moves each `update` as late as it can go, and into the one branch that needs it. Reads of the old array
// then come first, so that it is dead and is changed in place: swapping two elements costs O(1).

import { editBlocks } from "../../ir/edit.js";
import type { Atom, Block, Stmt } from "../../ir/nodes.js";
import { freeVars, usedBy } from "../../ir/walk.js";

function delayIn(block: Block): Block {
  const lastUse = new Map<Atom, number>();
  block.stmts.forEach((stmt, at) => usedBy(stmt).forEach((atom) => lastUse.set(atom, at)));
  for (const result of block.results) lastUse.set(result, Infinity);

  const stmts: Stmt[] = [];
  const held = new Map<Atom, Stmt>();
  /** Takes out the held updates that `atoms` need, in order. */
  const release = (atoms: readonly Atom[]): Stmt[] => {
    if (!atoms.some((atom) => held.has(atom))) return [];
    const needed = new Set(atoms);
    const released = [...held].reverse().flatMap(([array, update]) => {
      if (!needed.has(array)) return [];
      for (const arg of update.args) needed.add(arg);
      held.delete(array);
      return [update];
    });
    return released.reverse();
  };

  block.stmts.forEach((stmt, at) => {
    if (stmt.kind === "update") return void held.set(stmt.out[0], stmt);
    const updates = release(usedBy(stmt));
    const feedsHeld = (v: Atom): boolean => [...held.values()].some((update) => update.args.includes(v));
    const arrays: Atom[] = updates.map((update) => update.out[0]);
    const onlyHere =
      arrays.length > 0 && arrays.every((v) => (lastUse.get(v) as number) <= at && !feedsHeld(v));
    const needing =
      stmt.kind === "if" && onlyHere
        ? stmt.blocks.filter((branch) => freeVars(branch).some((v) => arrays.includes(v)))
        : [];
    if (needing.length !== 1) return void [...updates, stmt].forEach((next) => stmts.push(next));
    const sunk = (branch: Block): Block => delayIn({ ...branch, stmts: [...updates, ...branch.stmts] });
    stmts.push({
      ...stmt,
      blocks: stmt.blocks.map((branch) => (branch === needing[0] ? sunk(branch) : branch)),
    });
  });
  return { ...block, stmts: [...stmts, ...held.values()] };
}

export const delayUpdates = (body: Block): Block => editBlocks(body, delayIn);
