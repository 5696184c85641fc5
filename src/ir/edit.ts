// Changes to IR that keep its variables. They are for restructuring: a rewriter tidies up afterwards.

import { Builder, statement } from "./builder.js";
import type { Atom, Block, Stmt, Var } from "./nodes.js";

export const blockOf = (stmts: readonly Stmt[], results: readonly Atom[] = []): Block => ({
  params: [],
  stmts,
  results,
});

/** Rebuilds every block, from the inside out. */
export function editBlocks(block: Block, edit: (block: Block) => Block): Block {
  const stmts = block.stmts.map((stmt) =>
    stmt.blocks.length === 0
      ? stmt
      : { ...stmt, blocks: stmt.blocks.map((inner) => editBlocks(inner, edit)) },
  );
  return edit({ ...block, stmts });
}

/** Puts what `edit` gives in the place of each statement, from the inside out. */
export function editStmts(
  stmts: readonly Stmt[],
  edit: (stmt: Stmt) => Stmt | readonly Stmt[],
): readonly Stmt[] {
  return editBlocks(blockOf(stmts), (block) => ({ ...block, stmts: block.stmts.flatMap(edit) })).stmts;
}

/** The statement, with other statements in its first block. */
export function withBody<S extends Stmt>(stmt: S, stmts: readonly Stmt[]): S {
  return { ...stmt, blocks: [{ ...stmt.blocks[0], stmts }] };
}

export const alias = (vars: readonly Var[], values: readonly Atom[]): Stmt =>
  statement({ kind: "alias", out: vars, args: values });

/** The statements that `build` adds, exactly as it adds them. */
export function built(build: (b: Builder) => void): readonly Stmt[] {
  const b = new Builder();
  return b.block([], () => (build(b), [])).stmts;
}
