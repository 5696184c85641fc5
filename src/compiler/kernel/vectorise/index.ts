// The vectoriser: makes each `par` in one thread's code a loop over vectors of iterations, or a plain loop
// whose inner `par`s get the vectors. What does not fill the widest step goes to single vectors, then scalars.
//
//                                               loop n / 16 { four vectors of x }
//   par n { (i) => x = load @xs, i; … }    →    loop (n mod 16) / 4 { one vector }
//                                               loop n mod 4 { a scalar }

import { ceilDiv } from "../../../ir/arithmetic.js";
import { editStmts, withBody } from "../../../ir/edit.js";
import { int, TRUE, type Atom, type Par, type Stmt } from "../../../ir/nodes.js";
import { changedBuffers, contains, loopDepth, sizeOf } from "../../../ir/walk.js";
import { regroups } from "../../analysis/rounding.js";
import type { Simplifier } from "../../simplify/simplifier.js";
import {
  flatState,
  iterateFrom,
  resultsFrom,
  Sequencer,
  startingState,
  stateLike,
  type SinkState,
} from "../sequential.js";
import { LaneChooser, type Widenable } from "./choice.js";
import { vectorSink } from "./sinks.js";
import { Vectors } from "./values.js";
import { Widener } from "./widener.js";

const LARGEST_PEELED = 8;
/** Vectors gain little on a fold over gathers, and on a shorter row less than joining their lanes costs. */
const FEWEST_GATHERED = 32;

/** Whether running an iteration twice does no harm. */
function isIdempotent({ par, privateBuffers }: Widenable, state: SinkState): boolean {
  const { stmts } = par.blocks[0];
  const changed = changedBuffers(stmts);
  const readsOwnOutput = ({ kind, buffers }: Stmt): boolean =>
    kind !== "store" && buffers.some((buffer) => changed.has(buffer) && !privateBuffers.has(buffer));
  return state.size === 0 && !contains(stmts, readsOwnOutput);
}

const withInnerPars = (par: Par, change: Pick<Par, "tasks" | "lean">): Par =>
  withBody(
    par,
    editStmts(par.blocks[0].stmts, (inner) => (inner.kind === "par" ? { ...inner, ...change } : inner)),
  );

export class Vectoriser extends Sequencer {
  private readonly chooser: LaneChooser;

  constructor(
    b: Simplifier,
    private readonly width: number,
  ) {
    super(b);
    this.chooser = new LaneChooser(width);
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    const widened = stmt.kind === "par" && this.chooser.choose(stmt);
    return widened ? this.inTiers(stmt, widened) : super.stmt(stmt);
  }

  private inTiers(par: Par, widened: Widenable): readonly Atom[] {
    const { b, width } = this;
    const count = b.op("max", this.atom(par.args[0]), 0);
    let state = startingState(this, par);
    let done: Atom = int(0);
    // The last vector may step back over iterations that are done, which spares a nest its scalar remainder.
    const overlaps = loopDepth(par.blocks[0].stmts) > 0 && isIdempotent(widened, state);

    for (const vectors of new Set([widened.vectors, 1])) {
      const v = new Vectors(b, width, vectors);
      const [from, left] = [done, b.op("sub", count, done)];
      const base = (step: Atom): Atom => b.op("add", from, b.op("mul", step, v.lanes));
      if (vectors === 1 && overlaps) {
        const fills = b.op("le", width, count);
        const steps = b.op("select", fills, ceilDiv(b, left, width), 0);
        this.overVectors(widened, v, steps, (step) => b.op("min", base(step), b.op("sub", count, width)), []);
        done = b.op("select", fills, count, 0);
      } else {
        const whole = b.op("shr", left, Math.log2(v.lanes));
        const steps = widened.gathers ? b.op("select", b.op("le", FEWEST_GATHERED, left), whole, 0) : whole;
        state = stateLike(state, this.overVectors(widened, v, steps, base, flatState(state)));
        done = base(steps);
      }
    }
    // A lane adds up its floats in order, so what is left over must too, or equal rows would give unequal sums.
    const inOrder =
      !overlaps && contains(par.blocks[0].stmts, (stmt) => stmt.kind === "par" && contains([stmt], regroups));
    const rest = withInnerPars(par, inOrder ? { tasks: true } : { lean: true });
    const start = stateLike(startingState(this, rest), flatState(state));
    return resultsFrom(rest, iterateFrom(this, rest, done, b.op("sub", count, done), start));
  }

  /** Takes and gives the sinks' scalar state. */
  private overVectors(
    widened: Widenable,
    v: Vectors,
    steps: Atom,
    base: (step: Atom) => Atom,
    before: readonly Atom[],
  ): readonly Atom[] {
    const { b } = this;
    const [body] = widened.par.blocks;
    const run = (): readonly Atom[] => {
      const scalar = stateLike(startingState(this, widened.par), before);
      const sinks = new Map([...scalar.keys()].map((sink) => [sink, vectorSink(this, v, sink)]));
      const start = new Map([...sinks].map(([stmt, sink]) => [stmt, sink.enter(scalar.get(stmt) ?? [])]));
      const advance = (step: Atom, atoms: readonly Atom[]): Atom[] => {
        const state = new Map(stateLike(start, atoms));
        const widener = new Widener(this, v, widened.strides, widened.privateBuffers);
        const first = base(step);
        widener.bind(body.params, [
          { parts: v.counting(first), guess: { when: TRUE, base: first, stride: 1 } },
        ]);
        for (const stmt of body.stmts) {
          const sink = sinks.get(stmt);
          if (sink) state.set(stmt, sink.advance(state.get(stmt) ?? [], widener));
          else widener.run(stmt);
        }
        return flatState(state);
      };
      // Over a short row, entering a loop costs as much as a small step does.
      const peels = before.length > 0 && v.count > 1 && sizeOf(body.stmts) <= LARGEST_PEELED;
      const end = peels
        ? b.loop(b.op("sub", steps, 1), advance(int(0), flatState(start)), (step, atoms) =>
            advance(b.op("add", step, 1), atoms),
          )
        : b.loop(steps, flatState(start), advance);
      return [...stateLike(start, end)].flatMap(([stmt, atoms]) => sinks.get(stmt)?.leave(atoms) ?? []);
    };
    return before.length > 0 ? b.if(b.op("lt", 0, steps), run, () => before) : run();
  }
}
