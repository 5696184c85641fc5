// Fuses each float sum with a product that feeds it, whatever else uses the product. So an expression rounds
// alike in every kernel and lane that computes it: a filter keeps exactly the elements that it counted.

import { sameAtom, type Atom, type Stmt } from "../../../ir/nodes.js";
import { isFloat } from "../../../ir/scalars.js";
import { Promoter } from "./promote.js";

export class Contractor extends Promoter {
  /** From an old variable to its new factors. Those of a splat are scalars. */
  private readonly factors: Map<Atom, readonly Atom[]> = new Map();

  override stmt(stmt: Stmt): readonly Atom[] {
    const [[x, y], [result]] = [stmt.args, stmt.out];
    if (stmt.kind === "lanes" && stmt.op === "splat") this.factors.set(result, this.factors.get(x) ?? []);
    if (stmt.kind !== "prim" || !isFloat(result.type)) return super.stmt(stmt);
    if (stmt.op === "mul") this.factors.set(result, this.atoms(stmt.args));
    const fuses = (stmt.op === "add" || stmt.op === "sub") && !sameAtom(x, y);
    const fused = fuses ? this.fuse(x, y, stmt.op === "sub") : undefined;
    return fused ? [fused] : super.stmt(stmt);
  }

  private fuse(x: Atom, y: Atom, subtracts: boolean): Atom | undefined {
    const { b } = this;
    const signed = (atom: Atom): Atom => (subtracts ? b.op("neg", atom) : atom);
    const spread = (atom: Atom): Atom =>
      atom.lanes === x.lanes ? atom : b.lanes("splat", x.type, x.lanes, [atom]);
    const [p, q] = this.factors.get(y) ?? [];
    if (p) return b.op("mad", signed(spread(p)), spread(q), this.atom(x));
    const [r, s] = this.factors.get(x) ?? [];
    return r && b.op("mad", spread(r), spread(s), signed(this.atom(y)));
  }
}
