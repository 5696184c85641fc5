// Inner maps and reductions over a handful of elements, such as colour channels or the window of a small
// convolution, become straight code. The loop around them then gets the vectors or the threads.

import { int, type Atom, type Stmt } from "../../ir/nodes.js";
import { iterate, resultsFrom, startingState } from "../kernel/sequential.js";
import { Tidier } from "../simplify/tidier.js";

const MOST_TRIPS = 9;
const MOST_STATEMENTS = 800;

const tripsOf = ({ kind, args: [count] }: Stmt): number =>
  (kind === "par" || kind === "loop") && count.kind === "const" ? Number(count.value) : Infinity;

/** Infinite if some loop in them stays. */
function unrolledSize(stmts: readonly Stmt[]): number {
  return stmts.reduce((size, stmt) => {
    const inside = stmt.blocks.reduce((sum, block) => sum + unrolledSize(block.stmts), 1);
    if (stmt.kind !== "par" && stmt.kind !== "loop" && stmt.kind !== "repeat") return size + inside;
    return size + (tripsOf(stmt) <= MOST_TRIPS ? Math.max(1, tripsOf(stmt)) * inside : Infinity);
  }, 0);
}

/** Copies what stands inside a `par`. */
export class Unroller extends Tidier {
  override stmt(stmt: Stmt): readonly Atom[] {
    if ((stmt.kind !== "par" && stmt.kind !== "loop") || unrolledSize([stmt]) > MOST_STATEMENTS)
      return super.stmt(stmt);
    if (stmt.kind === "loop") {
      let state = this.atoms(stmt.args.slice(1));
      for (let k = 0; k < tripsOf(stmt); k++) state = this.inline(stmt.blocks[0], [int(k), ...state]);
      return state;
    }
    let state = startingState(this, stmt);
    for (let k = 0; k < tripsOf(stmt); k++) state = iterate(this, stmt, int(k), state);
    return resultsFrom(stmt, state);
  }
}
