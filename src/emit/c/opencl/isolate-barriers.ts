// Keeps branches that threads take differently apart from the branches and loops around barriers.
//
// PoCL runs a group as one loop over its threads from each barrier to the next. Where a barrier may be skipped, it
// copies the code that follows, once for each way into it. If a branch on the thread ends just where such a skip
// does, its two sides lead to different copies, and the whole group goes the way of its first thread:
//
//   if (n) { barrier(…); if (thread == 0) out[thread] += 1; }
//   if (thread & 1) out[thread] += 10;
//
// With a barrier on each side of every edge of such a branch or loop, all other branches join between two barriers.

import type { Kernel } from "../../../compiler/kernel/kernel.js";
import { statement } from "../../../ir/builder.js";
import { blockOf } from "../../../ir/edit.js";
import { varLike, zeroLike, type Block, type Stmt } from "../../../ir/nodes.js";
import { containsKind } from "../../../ir/walk.js";

const BARRIER = statement({ kind: "barrier" });

/** A `loadUniform` is printed between two barriers. */
const isBarrier = (stmt?: Stmt): boolean => stmt?.kind === "barrier" || stmt?.kind === "loadUniform";

const enclosesBarrier = ({ blocks }: Stmt): boolean =>
  blocks.some(({ stmts }) => containsKind(stmts, "barrier", "loadUniform"));

const withoutRepeats = (stmts: readonly Stmt[]): Stmt[] =>
  stmts.filter(
    (stmt, k) =>
      stmt.kind !== "barrier" || !(isBarrier(stmts[k - 1]) || stmts[k + 1]?.kind === "loadUniform"),
  );

/** One branch for each side, since LLVM would move the barriers that two sides begin or end with out of both. */
function oneSided(branch: Stmt): Stmt[] {
  const [yes, no] = branch.blocks;
  const early = branch.out.map(varLike);
  return [
    { ...branch, out: early, blocks: [yes, blockOf([], early.map(zeroLike))] },
    { ...branch, blocks: [blockOf([], early), no] },
  ];
}

/** All threads reach a statement that holds a barrier, and take it alike, so they meet the new barriers too. */
function isolated(stmt: Stmt): Stmt[] {
  if (!enclosesBarrier(stmt)) return [stmt];
  if (stmt.kind === "if" && stmt.blocks.every(({ stmts }) => stmts.length > 0))
    return oneSided(stmt).flatMap(isolated);
  const fenced = (block: Block): Block =>
    block.stmts.length === 0
      ? block
      : { ...block, stmts: withoutRepeats([BARRIER, ...block.stmts.flatMap(isolated), BARRIER]) };
  return [BARRIER, { ...stmt, blocks: stmt.blocks.map(fenced) }, BARRIER];
}

export function isolateBarriers(kernel: Kernel): Kernel {
  const { body } = kernel;
  return { ...kernel, body: { ...body, stmts: withoutRepeats(body.stmts.flatMap(isolated)) } };
}
