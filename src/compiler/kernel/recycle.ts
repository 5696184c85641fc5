// Lets a private array take over one of its size that is dead. A long chain of steps on a row then needs two rows of
// scratch memory, which stay in cache, and the code that reserves them only twice.
//
//   alloc @a, n; …; alloc @b, n; (last use of @a); alloc @c, n; … @c      →      alloc @a, n; …; alloc @b, n; … @a

import { editBlocks, editStmts } from "../../ir/edit.js";
import { type Block, type Buffer, sameAtom, type Stmt } from "../../ir/nodes.js";
import { assignedBuffers, assigns, walk } from "../../ir/walk.js";
import { insertFrees } from "../passes/memory/free.js";

/** The buffers that get memory in this block just once, by an `alloc` of its own, and that it frees. */
function localTo({ stmts }: Block): Set<Buffer> {
  const assignments = new Map<Buffer, number>();
  walk(stmts, (stmt) => {
    if (assigns(stmt))
      for (const buffer of stmt.buffers) assignments.set(buffer, (assignments.get(buffer) ?? 0) + 1);
  });
  const freed = new Set(stmts.flatMap(({ kind, buffers }) => (kind === "free" ? buffers : [])));
  const allocated = stmts.flatMap(({ kind, buffers }) => (kind === "alloc" ? buffers : []));
  return new Set(allocated.filter((buffer) => assignments.get(buffer) === 1 && freed.has(buffer)));
}

function recycleIn(block: Block): Block {
  if (!block.stmts.some(({ kind }) => kind === "free")) return block;
  const local = localTo(block);
  /** For each local buffer, the `alloc` whose memory it has. */
  const sources = new Map<Buffer, Stmt>();
  const dead: Stmt[] = [];
  const stmts = block.stmts.filter((stmt) => {
    const [buffer] = stmt.buffers;
    if (stmt.kind === "free")
      dead.push(...stmt.buffers.flatMap((freed) => (local.delete(freed) && sources.get(freed)) || []));
    if (stmt.kind !== "alloc" || !local.has(buffer)) return stmt.kind !== "free";
    const at = dead.findIndex(
      (old) => old.buffers[0].type === buffer.type && sameAtom(old.args[0], stmt.args[0]),
    );
    sources.set(buffer, at < 0 ? stmt : dead.splice(at, 1)[0]);
    return at < 0;
  });
  const renamed = (buffer: Buffer): Buffer => sources.get(buffer)?.buffers[0] ?? buffer;
  return { ...block, stmts: editStmts(stmts, (stmt) => ({ ...stmt, buffers: stmt.buffers.map(renamed) })) };
}

/** `body` is sequential, and the buffers that are not `shared` are private. */
export function recycle(body: Block, shared: ReadonlySet<Buffer>): Block {
  if (assignedBuffers(body.stmts).size < 3) return body;
  return editBlocks(insertFrees(body, shared), recycleIn);
}
