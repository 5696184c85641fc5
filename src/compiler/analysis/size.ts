// How much code a transformation would make. Each that copies code asks here first, which keeps the kernels, and the
// time that drivers take over them, linear in the program.

import type { Atom, Stmt } from "../../ir/nodes.js";
import { walk } from "../../ir/walk.js";
import { weightOf } from "./work.js";

/** The statements that a read of `producer`'s arrays becomes, given those of each array that is inlined into it. */
export function inlinedSize(producer: Stmt, sizeOfRead: (array: Atom) => number): number {
  let size = 0;
  walk([producer], ({ kind, out, args, blocks }) => {
    // A row is paid for where its elements are read, or where it is passed on.
    const passed = kind === "if" ? blocks.flatMap(({ results }) => results) : args;
    const read = kind === "length" || (kind === "index" && out[0].rank > 0) ? [] : passed;
    size += read.reduce((sum, atom) => sum + (atom.rank > 0 ? sizeOfRead(atom) : 0), 1);
  });
  return size;
}

/** Infinite unless it is a constant. */
export const constantTrips = ({ kind, args: [count] }: Stmt): number =>
  (kind === "par" || kind === "loop") && count.kind === "const" ? Number(count.value) : Infinity;

/** In statements: the most that one loop may become. */
export const MOST_UNROLLED = 800;

/** With each loop written out. Infinite if one has more than `mostTrips`. */
export function unrolledSize(stmts: readonly Stmt[], mostTrips: number): number {
  return stmts.reduce((size, stmt) => {
    const inside = stmt.blocks.reduce((sum, block) => sum + unrolledSize(block.stmts, mostTrips), 1);
    if (stmt.kind !== "par" && stmt.kind !== "loop" && stmt.kind !== "repeat") return size + inside;
    return size + (constantTrips(stmt) <= mostTrips ? Math.max(1, constantTrips(stmt)) * inside : Infinity);
  }, 0);
}

/** About how many instructions these statements are, each counted once. */
export function instructionsIn(stmts: readonly Stmt[]): number {
  let weight = 0;
  walk(stmts, (stmt) => (weight += weightOf(stmt)));
  return weight;
}

const heights = new WeakMap<Stmt, number>();

/** How deep branches nest in a statement, short of any loop. */
export function branchHeight(stmt: Stmt): number {
  if (stmt.kind !== "if") return 0;
  let height = heights.get(stmt);
  if (height === undefined) {
    const inner = stmt.blocks.flatMap(({ stmts }) => stmts);
    heights.set(stmt, (height = 1 + inner.reduce((most, one) => Math.max(most, branchHeight(one)), 0)));
  }
  return height;
}
