// Inner maps and reductions over a handful of elements, such as colour channels or the window of a small
// convolution, become straight code. The loop around them then gets the vectors or the threads.
//
//   s = par 3 { (k) => fold 0, f(k) { add } }    →    s = 0 + f(0) + f(1) + f(2)

import { type Atom, int, type Stmt } from "../../ir/nodes.js";
import { constantTrips, MOST_UNROLLED, unrolledSize } from "../analysis/size.js";
import { iterate, resultsFrom, startingState } from "../kernel/sequential.js";
import { Tidier } from "../simplify/tidier.js";

const MOST_TRIPS = 9;

/** Copies what stands inside a `par`. */
export class Unroller extends Tidier {
  override stmt(stmt: Stmt): readonly Atom[] {
    if ((stmt.kind !== "par" && stmt.kind !== "loop") || unrolledSize([stmt], MOST_TRIPS) > MOST_UNROLLED)
      return super.stmt(stmt);
    if (stmt.kind === "loop") {
      let state = this.atoms(stmt.args.slice(1));
      for (let k = 0; k < constantTrips(stmt); k++) state = this.inline(stmt.blocks[0], [int(k), ...state]);
      return state;
    }
    let state = startingState(this, stmt);
    for (let k = 0; k < constantTrips(stmt); k++) state = iterate(this, stmt, int(k), state);
    return resultsFrom(stmt, state);
  }
}
