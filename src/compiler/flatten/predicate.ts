// Takes parallel work out of branches on which the rows disagree: a row that does not take the branch gives
// its `par`s a count of zero instead.
//
//   if c { par m { … } }    →    par select(c, m, 0) { … }

import type { Builder } from "../../ir/builder.js";
import { alias, blockOf, built } from "../../ir/edit.js";
import { type Atom, type Stmt, zeroLike } from "../../ir/nodes.js";
import { Rewriter } from "../../ir/rewriter.js";
import { hasParallel } from "../analysis/parallelism.js";

const branchesOverWork = (stmt: Stmt): boolean => stmt.kind === "if" && hasParallel([stmt]);

function flatten(b: Builder, branching: Stmt, within?: Atom): void {
  const [test] = branching.args;
  [test, b.op("not", test)].forEach((taken, k) => {
    const flag = within ? b.op("and", within, taken) : taken;
    for (const stmt of branching.blocks[k].stmts) {
      if (stmt.kind === "prim") b.emit(stmt);
      else if (stmt.kind === "par") b.emit({ ...stmt, args: [b.op("select", flag, stmt.args[0], 0)] });
      else if (branchesOverWork(stmt)) flatten(b, stmt, flag);
      else
        b.emit(
          alias(
            stmt.out,
            b.if(
              flag,
              () => new Rewriter(b).inline(blockOf([stmt], stmt.out)),
              () => stmt.out.map(zeroLike),
            ),
          ),
        );
    }
  });
  const [yes, no] = branching.blocks.map(({ results }) => results);
  b.emit(
    alias(
      branching.out,
      yes.map((value, k) => b.op("select", test, value, no[k])),
    ),
  );
}

export function predicate(stmts: readonly Stmt[], outside: (atom: Atom) => boolean): readonly Stmt[] {
  return stmts.flatMap((stmt) =>
    branchesOverWork(stmt) && !outside(stmt.args[0]) ? built((b) => flatten(b, stmt)) : stmt,
  );
}
