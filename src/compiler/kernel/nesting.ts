// Bounds how deep branches nest, as drivers' compilers need. The arms of a tall branch follow one another instead,
// each under its own test of whether it is taken, so an else-if chain of any length adds one level.
//
//   if a { x } else { if b { y } else { … } }      →      if a { x }; if !a && b { y }; …

import { Builder } from "../../ir/builder.js";
import { blockOf } from "../../ir/edit.js";
import { type Atom, type Block, type Stmt, TRUE, zeroLike } from "../../ir/nodes.js";
import { Rewriter } from "../../ir/rewriter.js";
import { contains } from "../../ir/walk.js";
import { branchHeight } from "../analysis/size.js";
import { prune } from "../simplify/prune.js";
import { isCheap } from "../simplify/simplifier.js";
import type { Target } from "../target.js";

class NestingLimiter extends Rewriter {
  /** How many more levels there is room for. */
  constructor(private room: number) {
    super(new Builder());
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    if (this.isTall(stmt)) return this.unnested(TRUE, stmt);
    return stmt.kind === "if" ? this.deeper(() => super.stmt(stmt)) : super.stmt(stmt);
  }

  private isTall(stmt: Stmt): boolean {
    return branchHeight(stmt) > Math.max(this.room, 1);
  }

  private deeper(build: () => readonly Atom[]): readonly Atom[] {
    this.room--;
    const values = build();
    this.room++;
    return values;
  }

  /** Runs a branch if `active`. Otherwise it has no effect, and its values mean nothing. */
  private unnested(active: Atom, branching: Stmt): readonly Atom[] {
    const { b } = this;
    const test = this.atom(branching.args[0]);
    const [yes, no] = branching.blocks.map(({ stmts, results }, k) => {
      const taken = b.op("and", active, k === 0 ? test : b.op("not", test));
      let from = 0;
      stmts.forEach((stmt, at) => {
        if (branchHeight(stmt) < Math.max(this.room, 1)) return;
        this.under(taken, stmts.slice(from, at));
        this.bind(stmt.out, this.unnested(taken, stmt));
        from = at + 1;
      });
      this.under(taken, stmts.slice(from));
      return this.atoms(results);
    });
    return yes.map((value, k) => b.op("select", test, value, no[k]));
  }

  private under(taken: Atom, stmts: readonly Stmt[]): void {
    if (stmts.every(isCheap)) return this.stmts(stmts);
    const out = stmts.flatMap((stmt) => stmt.out);
    const run = (): readonly Atom[] => this.deeper(() => this.inline(blockOf(stmts, out)));
    this.bind(
      out,
      this.b.if(taken, run, () => out.map(zeroLike)),
    );
  }
}

export function limitNesting(body: Block, { deepestBranch }: Pick<Target, "deepestBranch">): Block {
  if (!contains(body.stmts, (stmt) => branchHeight(stmt) > deepestBranch / 2)) return body;
  return prune(new NestingLimiter(deepestBranch).block(body));
}
