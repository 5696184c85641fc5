// Runs a whole loop over arrays in one thread of one kernel. A kernel cannot swap the host's buffers, so state
// that gets new memory in each round is copied into private memory first, and back at the end.
//
//   loop n { alloc @b; par m { … }; move @a, @b }    →    kernel 1 { copy in; loop n { … }; copy out }

import { editStmts } from "../../ir/edit.js";
import { type Atom, type Buffer, int, newBuffer, type Stmt } from "../../ir/nodes.js";
import { assignedBuffers, assigns, isOutside, walk } from "../../ir/walk.js";
import type { LaunchBuilder } from "../schedule/launch-builder.js";
import { Tidier } from "../simplify/tidier.js";

/** The size of each state buffer that the loop replaces. Nothing, if one may change. */
export function steadyState(loop: Stmt & { readonly resizes?: boolean }): Map<Buffer, Atom> | undefined {
  const sizes = new Map<Buffer, Atom>();
  walk(
    [loop],
    (stmt) =>
      assigns(stmt) && loop.buffers.includes(stmt.buffers[0]) && sizes.set(stmt.buffers[0], stmt.args[0]),
  );
  return !loop.resizes && [...sizes.values()].every(isOutside(loop)) ? sizes : undefined;
}

export function launchAlone(l: LaunchBuilder, loop: Stmt, sizes: ReadonlyMap<Buffer, Atom>): Atom[] {
  const { b } = l;
  const twins = new Map([...assignedBuffers([loop])].map((buffer) => [buffer, newBuffer(buffer.type)]));
  const twinOf = (buffer: Buffer): Buffer => twins.get(buffer) ?? buffer;
  const copy = (to: Buffer, from: Buffer, size: Atom): void =>
    b.parEach(size, (k) => b.store(to, k, b.load(from, k)));
  const cells = loop.out.map((v) => l.newCell(v));

  l.launch(
    { label: "loop", summary: "a whole loop, in one thread" },
    { groups: int(1), groupSize: 1 },
    loop,
    () => {
      for (const [buffer, size] of sizes) copy(b.alloc(twinOf(buffer), size), buffer, size);
      const [renamed] = editStmts([loop], (stmt) => ({ ...stmt, buffers: stmt.buffers.map(twinOf) }));
      new Tidier(b).stmt(renamed).forEach((value, k) => b.store(cells[k], 0, value));
      for (const [buffer, size] of sizes) copy(buffer, twinOf(buffer), size);
    },
  );
  return cells.map((cell) => b.load(cell, 0));
}
