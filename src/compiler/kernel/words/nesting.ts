// Bounds how deep branches nest, as WGSL does. Past a depth, the statements of both arms follow one another,
// each under its own test of whether its arm is taken, so a chain of any length adds one level.

import { Builder } from "../../../ir/builder.js";
import { TRUE, zeroLike, type Atom, type Stmt } from "../../../ir/nodes.js";
import { Rewriter } from "../../../ir/rewriter.js";
import type { Kernel } from "../kernel.js";

/** WGSL allows 127 levels, and compilers count up to three for a statement. The rest is left for loops. */
const MAX_DEPTH = 20;

export function limitNesting(kernel: Kernel): Kernel {
  return { ...kernel, body: new Flattener(new Builder()).block(kernel.body) };
}

class Flattener extends Rewriter {
  private depth = 0;

  override stmt(stmt: Stmt): readonly Atom[] {
    if (stmt.kind === "if" && this.depth >= MAX_DEPTH) return this.under(TRUE, stmt);
    this.depth++;
    const values = super.stmt(stmt);
    this.depth--;
    return values;
  }

  /** Runs the statement if `active`. Otherwise it has no effect, and its values mean nothing. */
  private under(active: Atom, stmt: Stmt): readonly Atom[] {
    const { b } = this;
    if (stmt.kind === "prim") return super.stmt(stmt);
    if (stmt.kind !== "if") {
      return b.if(
        active,
        () => this.stmt(stmt),
        () => stmt.out.map(zeroLike),
      );
    }
    const test = this.atom(stmt.args[0]);
    const [yes, no] = stmt.blocks.map((arm, k) => {
      const taken = b.op("and", active, k === 0 ? test : b.op("not", test));
      for (const inner of arm.stmts) this.bind(inner.out, this.under(taken, inner));
      return this.atoms(arm.results);
    });
    return yes.map((value, k) => b.op("select", test, value, no[k]));
  }
}
