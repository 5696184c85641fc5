// Catches a start value passed as a neutral element, by folding `op(neutral, neutral)` while tracing.

import type { Atom, Const, Stmt } from "../../ir/nodes.js";
import { apply } from "../../ir/rewriter.js";
import { partsOf } from "../../ir/slots.js";
import { Folder, isConstant } from "../folder.js";
import { misuse } from "../site.js";
import { tracer } from "../tracer.js";
import type { Fold } from "./judge.js";

/** Folds scalars, and arrays that repeat one constant. */
class FillFolder extends Folder {
  private readonly fills = new Map<Atom, Const | undefined>();

  /** The constant that the atom is, or is filled with. */
  fillOf(atom: Atom): Const | undefined {
    if (atom.kind === "const") return atom;
    const outside = tracer().definition(atom);
    if (outside && !this.fills.has(atom)) this.noteFills(outside);
    return this.fills.get(atom);
  }

  private noteFills(stmt: Stmt): void {
    if (stmt.kind !== "tabulate" || isConstant(stmt.args[0], 0)) return;
    stmt.out.forEach((array, k) => this.fills.set(array, this.fillOf(stmt.blocks[0].results[k])));
  }

  protected override keep(stmt: Stmt): readonly Atom[] {
    const fill = stmt.kind === "index" && this.fillOf(stmt.args[0]);
    if (fill && stmt.out[0].rank === 0) return [fill];
    if (fill) this.fills.set(stmt.out[0], fill);
    this.noteFills(stmt);
    return super.keep(stmt);
  }
}

const agree = (a: Const, b: Const): boolean => a.value === b.value || Object.is(a.value, b.value);

export function checkNeutral(fold: Fold): void {
  const { operator, neutral: leaves } = partsOf(fold);
  const folder = new FillFolder();
  const given = leaves.map((leaf) => folder.fillOf(leaf));
  if (!given.every((fill) => fill !== undefined)) return;
  const { stmts, results } = folder.block([], () => apply(folder, operator, [...leaves, ...leaves]));
  const refuse = (outcome: string): never =>
    misuse(
      `The neutral element given to \`${fold.kind}\` is not neutral: op(neutral, neutral) ${outcome}. It may be ` +
        "folded in many times, so it cannot serve as a start value. Combine a start value with the result instead.",
      fold.site,
    );
  if (stmts.some((stmt) => stmt.kind === "check" && isConstant(stmt.args[0], false))) refuse("fails a check");
  results.forEach((result, k) => {
    const got = folder.fillOf(result);
    if (got && !agree(got, given[k])) refuse(`gives ${got.value} in place of ${given[k].value}`);
  });
}
