// Spells out what a host would otherwise have to know: when to copy shared memory, and when to look at the status.
//
//   copy @ys, @xs                  copy @ys, @xs        which only shares
//   launch #0 @ys          →       own @ys              which copies, if @xs is still held
//   n = read @count                launch #0 @ys
//                                  n = read @count
//                                  status

import { statement } from "../../ir/builder.js";
import { editStmts } from "../../ir/edit.js";
import type { Block, Buffer, Stmt } from "../../ir/nodes.js";
import { walk } from "../../ir/walk.js";
import type { Drafts } from "../kernel/draft.js";

/** The buffers whose memory may at some time have another holder. */
function sharedBuffers(body: Block, inputs: ReadonlySet<Buffer>): Set<Buffer> {
  const shared = new Set(inputs);
  const moves: Stmt[] = [];
  walk(body.stmts, (stmt) => {
    if (stmt.kind === "move") moves.push(stmt);
    if (stmt.kind === "copy" || stmt.kind === "constant")
      for (const buffer of stmt.buffers) shared.add(buffer);
  });
  for (let before = -1; before < shared.size;) {
    before = shared.size;
    for (const {
      buffers: [to, from],
    } of moves)
      if (shared.has(from)) shared.add(to);
  }
  return shared;
}

export function makeExplicit(body: Block, inputs: ReadonlySet<Buffer>, { kernels, failures }: Drafts): Block {
  const shared = sharedBuffers(body, inputs);
  const status = failures.length > 0 ? [statement({ kind: "status" })] : [];
  const stmts = editStmts(body.stmts, (stmt) => {
    if (stmt.kind === "read") return [stmt, ...status];
    if (stmt.kind !== "launch") return stmt;
    const written = kernels[stmt.kernel].buffers.filter(
      ({ buffer, written }) => written && shared.has(buffer),
    );
    return [...written.map(({ buffer }) => statement({ kind: "own", buffers: [buffer] })), stmt];
  });
  return { ...body, stmts: [...stmts, ...status] };
}
