// Which calls a GPU is spared. The answer depends only on the program and the sizes, never on a clock.

import { weightOf } from "../../compiler/analysis/work.js";
import type { Target } from "../../compiler/target.js";
import { scalarFunction } from "../../ir/evaluate.js";
import type { Atom, Stmt } from "../../ir/nodes.js";
import { type Leaf, type Program, usesF64 } from "../../ir/program.js";
import type { ScalarValue } from "../../ir/scalars.js";

/** In operations. A CPU does this many in about the time of one round trip to a GPU. */
export const SMALL_WORK = 2 ** 22;

/** An upper bound on the operations of traced statements. A count that follows the data makes it infinite. */
function workIn(stmts: readonly Stmt[], known: Map<Atom, ScalarValue>): number {
  const valueOf = (atom: Atom): ScalarValue | undefined =>
    atom.kind === "const" ? atom.value : known.get(atom);
  let work = 0;
  for (const stmt of stmts) {
    const args = stmt.args.map(valueOf);
    if (stmt.kind === "prim" && args.every((arg) => arg !== undefined))
      known.set(stmt.out[0], scalarFunction(stmt.op, stmt.args[0].type, stmt.out[0].type)(...args));
    if (stmt.kind === "filter" && args[0] !== undefined) known.set(stmt.out[0], args[0]);
    const inside = Math.max(0, ...stmt.blocks.map((block) => workIn(block.stmts, known)));
    const times =
      stmt.kind === "repeat" ? Infinity : COUNTED.has(stmt.kind) ? Number(args[0] ?? Infinity) : 1;
    if (times > 0) work += times * (inside + weightOf(stmt));
  }
  return work;
}

const COUNTED: ReadonlySet<Stmt["kind"]> = new Set([
  "tabulate",
  "reduce",
  "scan",
  "filter",
  "scatter",
  "reduceByIndex",
  "bucket",
  "loop",
]);

/** Why a call with these arguments, all on the host, is better run there. Nothing, if it is not. */
export function reasonForHost(
  program: Program,
  leaves: readonly Leaf<unknown>[],
  gpu: Target,
): string | undefined {
  if (!gpu.f64 && usesF64(program)) return "it needs f64, which the GPU lacks";
  const known = new Map<Atom, ScalarValue>();
  program.inputs.forEach(({ value, shape }, k) => {
    const leaf = leaves[k];
    if (typeof leaf !== "object") known.set(value, leaf);
    else shape.forEach((size, level) => known.set(size, leaf.shape[level]));
  });
  const work = workIn(program.body.stmts, known);
  return work <= SMALL_WORK ? `its work is small, about ${work} operations` : undefined;
}
