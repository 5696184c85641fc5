// A rough count of the operations that some code runs, worked out on the host before it does.

import type { Builder } from "../../ir/builder.js";
import { editStmts } from "../../ir/edit.js";
import { constant, type Atom, type Stmt } from "../../ir/nodes.js";
import { FLOAT_FUNCTIONS, type Op } from "../../ir/ops.js";
import { Rewriter } from "../../ir/rewriter.js";
import { isLoop, usedBy, walk } from "../../ir/walk.js";

/** An f32. A loop whose count is not `known` is taken to run `guess` times. */
export function workOf(
  b: Builder,
  stmts: readonly Stmt[],
  known: (count: Atom) => boolean,
  guess: number = 32,
): Atom {
  const fixed = stmts.reduce((sum, stmt) => sum + weightOf(stmt), 0);
  return stmts.reduce<Atom>(
    (sum, stmt) => {
      const inside = stmt.blocks.map((block) => workOf(b, block.stmts, known, guess));
      if (inside.length === 0) return sum;
      if (!isLoop(stmt))
        return b.op(
          "add",
          sum,
          inside.reduce((x, y) => b.op("max", x, y)),
        );
      const counted = stmt.kind !== "repeat" && known(stmt.args[0]);
      const trips = counted ? b.convert("f32", b.op("max", stmt.args[0], 0)) : constant("f32", guess);
      return b.op("add", sum, b.op("mul", trips, b.op("min", inside[0], 1e18)));
    },
    constant("f32", fixed),
  );
}

/** Of one round of a loop. Sizes that follow its index are taken at the middle round, and others to be large. */
export function workOfRound(b: Builder, loop: Stmt): Atom {
  const [{ params, stmts }] = loop.blocks;
  const known = new Set<Atom>(usedBy(loop));
  const middle = new Rewriter(b);
  if (loop.kind === "loop") {
    middle.bind([params[0]], [b.op("shr", loop.args[0], 1)]);
    known.add(params[0]);
  }
  const isKnown = (atom: Atom): boolean => atom.kind === "const" || known.has(atom);
  walk(stmts, (stmt) => {
    if (stmt.kind !== "prim" || !stmt.args.every(isKnown)) return;
    middle.stmts([stmt]);
    known.add(stmt.out[0]);
  });
  const sized = editStmts(stmts, (stmt) => {
    if (!isLoop(stmt) || stmt.kind === "repeat" || !isKnown(stmt.args[0])) return stmt;
    const count = middle.atom(stmt.args[0]);
    known.add(count);
    return { ...stmt, args: [count] };
  });
  return workOf(b, sized, isKnown, 1e6);
}

const INSTRUCTIONS: ReadonlySet<Op> = new Set<Op>(["sqrt", "rsqrt", "floor", "ceil", "trunc", "round"]);
const FUNCTIONS: ReadonlySet<Op> = new Set<Op>([...FLOAT_FUNCTIONS, "pow", "atan2"]);
export const DIVISIONS: ReadonlySet<Op> = new Set<Op>(["div", "mod", "quot", "rem"]);

/** About how many instructions a statement is, apart from its blocks. */
export function weightOf(stmt: Stmt): number {
  if (stmt.kind !== "prim") return 1;
  return INSTRUCTIONS.has(stmt.op) || DIVISIONS.has(stmt.op) ? 4 : FUNCTIONS.has(stmt.op) ? 24 : 1;
}
