// Updates in place. A copy of a dead buffer becomes a move, and the two sides of a move become one buffer
// unless both are ever live at once. The moves that remain swap the buffers of a loop.
//
//   copy @ys, @xs; store @ys, k, x    →    store @xs, k, x      if nothing reads @xs afterwards

import { editStmts } from "../../../ir/edit.js";
import type { Buffer, Stmt } from "../../../ir/nodes.js";
import type { Port } from "../../../ir/program.js";
import { assigns } from "../../../ir/walk.js";
import { buffersAt, type Routine } from "../routine.js";
import { editLive } from "../../analysis/liveness.js";

/** Sets of buffers that have become one. */
class Sharing {
  private readonly parents: Map<Buffer, Buffer> = new Map();
  private readonly rivals: Map<Buffer, Set<Buffer>> = new Map();

  find(buffer: Buffer): Buffer {
    let root = buffer;
    for (let parent = this.parents.get(root); parent; parent = this.parents.get(root)) root = parent;
    if (root !== buffer) this.parents.set(buffer, root);
    return root;
  }

  keepApart(a: Buffer, b: Buffer): void {
    this.rivalsOf(a).add(b);
    this.rivalsOf(b).add(a);
  }

  tryToJoin(target: Buffer, source: Buffer): void {
    const [to, from] = [this.find(target), this.find(source)];
    if (to === from || this.rivalsOf(to).has(from)) return;
    this.parents.set(to, from);
    for (const rival of this.rivalsOf(to)) this.keepApart(from, rival);
  }

  private rivalsOf(buffer: Buffer): Set<Buffer> {
    if (!this.rivals.has(buffer)) this.rivals.set(buffer, new Set());
    return this.rivals.get(buffer) as Set<Buffer>;
  }
}

export function reuseMemory({ inputs, outputs, body }: Routine): Routine {
  const sharing = new Sharing();
  const given = [...buffersAt(inputs)];
  given.forEach((buffer, k) => given.slice(0, k).forEach((other) => sharing.keepApart(buffer, other)));

  const moves: Stmt[] = [];
  const moved = editLive(body, buffersAt(outputs), (stmt, live) => {
    if (!assigns(stmt)) return [stmt];
    const [to, from] = stmt.buffers;
    for (const other of live) if (other !== to) sharing.keepApart(to, other);
    if (stmt.kind !== "copy" || live.has(from)) return [stmt];
    moves.push(stmt);
    return [{ ...stmt, kind: "move" }];
  });
  // Moves were met last first, and those in a loop's body come after the one that starts its state.
  for (const { buffers } of moves) sharing.tryToJoin(buffers[0], buffers[1]);

  const stmts = editStmts(moved.stmts, (stmt) => {
    if (stmt.buffers.length === 0) return stmt;
    const buffers = stmt.buffers.map((buffer) => sharing.find(buffer));
    return stmt.kind === "move" && buffers[0] === buffers[1] ? [] : { ...stmt, buffers };
  });
  const renamed = (port: Port): Port =>
    port.kind === "array" ? { ...port, buffer: sharing.find(port.buffer) } : port;
  return { inputs: inputs.map(renamed), outputs: outputs.map(renamed), body: { ...moved, stmts } };
}
