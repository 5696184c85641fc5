// Which buffers hold something that will still be used, at each statement.

import type { Block, Buffer, Stmt } from "../../ir/nodes.js";
import { assigns } from "../../ir/walk.js";

export type Live = ReadonlySet<Buffer>;
/** Gives what stands in a statement's place. `live` is valid only during the call. */
export type LiveEdit = (stmt: Stmt, live: Live) => readonly Stmt[];

const exposedCache = new WeakMap<Block, Live>();

/** The buffers that a block may use before it gives them new memory. */
function exposedIn(block: Block): Live {
  let exposed = exposedCache.get(block);
  if (!exposed) {
    const live = new Set<Buffer>();
    for (let at = block.stmts.length - 1; at >= 0; at--) stepBack(block.stmts[at], live);
    exposedCache.set(block, (exposed = live));
  }
  return exposed;
}

const assignedCache = new WeakMap<Stmt, readonly Buffer[]>();

/** The buffers that get new memory on every path through a statement. */
function surelyAssigned(stmt: Stmt): readonly Buffer[] {
  if (stmt.kind !== "if") return assigns(stmt) ? stmt.buffers.slice(0, 1) : [];
  let assigned = assignedCache.get(stmt);
  if (!assigned) {
    const [yes, no] = stmt.blocks.map((block) => new Set(block.stmts.flatMap(surelyAssigned)));
    assignedCache.set(stmt, (assigned = [...yes].filter((buffer) => no.has(buffer))));
  }
  return assigned;
}

/** Turns what is live after a statement into what is live before it. */
function stepBack(stmt: Stmt, live: Set<Buffer>): void {
  for (const buffer of surelyAssigned(stmt)) live.delete(buffer);
  const listsState = stmt.kind === "loop" || stmt.kind === "repeat";
  if (!listsState) for (const buffer of stmt.buffers.slice(Number(assigns(stmt)))) live.add(buffer);
  for (const block of stmt.blocks) for (const buffer of exposedIn(block)) live.add(buffer);
}

/** Edits each statement, last first and inner first, knowing what is live after it. */
export function editLive(block: Block, liveAfter: Live, edit: LiveEdit): Block {
  const live = new Set(liveAfter);
  const reversed: Stmt[] = [];
  for (let at = block.stmts.length - 1; at >= 0; at--) {
    const stmt = block.stmts[at];
    const blocks = stmt.blocks.map((inner) =>
      editLive(inner, stmt.kind === "if" ? live : new Set([...live, ...exposedIn(inner)]), edit),
    );
    reversed.push(...[...edit(blocks.length > 0 ? { ...stmt, blocks } : stmt, live)].reverse());
    stepBack(stmt, live);
  }
  return { ...block, stmts: reversed.reverse() };
}
