import { Builder } from "../ir/builder.js";
import { blockOf } from "../ir/edit.js";
import { TRUE, type Atom, type Block, type Stmt, type StmtOf } from "../ir/nodes.js";
import { Rewriter } from "../ir/rewriter.js";
import { sliceFor, usedBy } from "../ir/walk.js";

// A `repeat` as a person would write it: test, break, step. Drivers' compilers are tested on that shape, and
// PoCL 3 runs `do { x = c ? x + 1 : x; } while (c)` once too often.

export interface WhileLoop {
  /** What must run before the loop knows whether to go on. */
  readonly head: readonly Stmt[];
  readonly again: Atom;
  /** Runs only if it does go on, and gives the next state. */
  readonly step: Block;
}

const isPure = ({ kind }: Stmt): boolean => kind === "prim" || kind === "lanes";

/** Copies code in which some test is known to hold. */
class Settler extends Rewriter {
  override stmt(stmt: Stmt): readonly Atom[] {
    const [test, yes, no] = this.atoms(stmt.args);
    const settled = stmt.kind === "prim" && stmt.op === "select" && test.kind === "const";
    return settled ? [test.value ? yes : no] : super.stmt(stmt);
  }
}

export function asWhileLoop({ blocks: [{ stmts, results }] }: StmtOf<"repeat">): WhileLoop {
  const [again, ...next] = results;
  const upToTest = stmts.slice(0, stmts.findIndex(({ out }) => out.some((v) => v === again)) + 1);
  const effects = upToTest.filter((stmt) => !isPure(stmt));
  const needed = new Set([...effects, ...sliceFor(upToTest, [again, ...effects.flatMap(usedBy)])]);

  const settler = new Settler(new Builder());
  if (again.kind === "var") settler.bind([again], [TRUE]);
  const step = settler.block(
    blockOf(
      stmts.filter((stmt) => !needed.has(stmt)),
      next,
    ),
  );
  return { head: upToTest.filter((stmt) => needed.has(stmt)), again, step };
}
