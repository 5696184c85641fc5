// What the emitter reads off the uses of variables.

import type { Atom, Block, Stmt, Var } from "../../ir/nodes.js";
import { BYTES } from "../../ir/scalars.js";
import { usedBy, walk } from "../../ir/walk.js";
import type { Load } from "./memory.js";

export function countUses(body: Block): Map<Atom, number> {
  const counts = new Map<Atom, number>();
  const use = (atom: Atom): unknown => counts.set(atom, (counts.get(atom) ?? 0) + 1);
  walk(body.stmts, (stmt) => {
    stmt.args.forEach(use);
    for (const block of stmt.blocks) block.results.forEach(use);
  });
  return counts;
}

/** Joins each scalar load with the `splat` that is its only use: one instruction does both. */
export function joinBroadcasts(stmts: readonly Stmt[], uses: ReadonlyMap<Atom, number>): Stmt[] {
  const joined: (Stmt | Load)[] = [];
  const loads = new Map<Atom, number>();
  for (const stmt of stmts) {
    const at = stmt.kind === "lanes" && stmt.op === "splat" ? loads.get(stmt.args[0]) : undefined;
    if (at !== undefined) {
      joined[at] = { ...(joined[at] as Load), out: stmt.out, broadcast: true };
      continue;
    }
    if (loadsWord(stmt) && uses.get(stmt.out[0]) === 1) loads.set(stmt.out[0], joined.length);
    joined.push(stmt);
  }
  return joined;
}

function loadsWord({ kind, buffers }: Stmt): boolean {
  return kind === "load" && buffers[0].space === "global" && BYTES[buffers[0].type] >= 4;
}

/** For each statement, and then for the results, the variables of this block that are not used later. */
export function lastUses(stmts: readonly Stmt[], results: readonly Atom[]): (Var[] | undefined)[] {
  const last = new Map<Var, number>();
  let at = 0;
  const use = (atom: Atom): unknown => atom.kind === "var" && last.has(atom) && last.set(atom, at);
  const bind = (variable: Var): unknown => last.set(variable, at);
  for (; at < stmts.length; at++) {
    usedBy(stmts[at]).forEach(use);
    stmts[at].out.forEach(bind);
  }
  results.forEach(use);
  const dying = new Array<Var[] | undefined>(stmts.length + 1);
  last.forEach((place, variable) => (dying[place] ??= []).push(variable));
  return dying;
}
