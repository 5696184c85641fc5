// Turns the combinators of a traced program into the one parallel statement, `par`, and its sinks.
//
//   ys = tabulate n { (i) => x }    →    ys = par n { (i) => collect x }
//   s = reduce n, 0, ys { add }          s = par n { (i) => fold 0, ys[i] { add } }
//
// Afterwards every operator takes scalars. One on rows has been applied column by column, or become loops.

import type { Atom, Block, Stmt } from "../../../ir/nodes.js";
import type { Program } from "../../../ir/program.js";
import { partsOf } from "../../../ir/slots.js";
import { ArraySimplifier } from "../../simplify/array-simplifier.js";
import { rewriteBody, Tidier } from "../../simplify/tidier.js";
import type { Target } from "../../target.js";
import { Combinators } from "./combinators.js";

const COMBINATORS: ReadonlySet<Stmt["kind"]> = new Set([
  "tabulate",
  "reduce",
  "scan",
  "filter",
  "scatter",
  "reduceByIndex",
]);

class Desugarer extends Tidier<ArraySimplifier> {
  constructor(
    b: ArraySimplifier,
    private readonly target: Target,
  ) {
    super(b);
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    if (!COMBINATORS.has(stmt.kind)) return super.stmt(stmt);
    const c = new Combinators(this.b, stmt.site);
    const { count, flags, indices, neutral, targets, values } = partsOf(stmt, this.atoms(stmt.args));
    if (stmt.kind === "tabulate") return c.tabulate(count, (i) => this.inline(stmt.blocks[0], [i]));
    if (stmt.kind === "filter") return c.filter(count, flags, values);
    if (stmt.kind === "scatter") return c.scatter(count, indices, targets, values, this.target);

    const operator = this.block(stmt.blocks[0], { kind: "operator" });
    const operation = { count, element: c.elementOf(values), neutral, operator };
    if (stmt.kind === "reduce") return c.reduceAny(operation, values, stmt.commutative);
    if (stmt.kind === "scan") return c.scanAny(operation, values, stmt.exclusive);
    return c.histogram(
      { ...operation, harmless: stmt.kind === "reduceByIndex" && stmt.harmless },
      indices,
      targets,
      values,
      this.target,
    );
  }
}

export function desugar({ body, inputs }: Program, target: Target): Block {
  return rewriteBody(new Desugarer(new ArraySimplifier(inputs), target), body);
}
