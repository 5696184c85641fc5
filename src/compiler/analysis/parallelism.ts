// How much of some code's work more threads could share. A `loop` or a `repeat` is sequential however long it is:
// only the `par`s in one of its rounds can run side by side.

import { type Atom, real, type Stmt } from "../../ir/nodes.js";
import { isSink } from "../../ir/slots.js";
import { isLoop } from "../../ir/walk.js";
import { atWorst, type Work, type WorkCounter } from "./work.js";

/** The operators of sinks do not count: they always run in one thread. */
export const hasParallel = (stmts: readonly Stmt[]): boolean =>
  stmts.some(
    (stmt) => stmt.kind === "par" || (!isSink(stmt) && stmt.blocks.some((block) => hasParallel(block.stmts))),
  );

interface Shares {
  /** The work of the largest `par`, in one round of the loops around it. */
  readonly widest: Work;
  /** Both are guesses, over all rounds. */
  readonly parallel: Atom;
  readonly sequential: Atom;
}

function sharesOf(counter: WorkCounter, stmts: readonly Stmt[]): Shares {
  const { b } = counter;
  const join = (x: Shares, y: Shares): Shares => ({
    widest: {
      guess: b.op("max", x.widest.guess, y.widest.guess),
      unknown: x.widest.unknown || y.widest.unknown,
    },
    parallel: b.op("add", x.parallel, y.parallel),
    sequential: b.op("add", x.sequential, y.sequential),
  });
  const ofNest = (stmt: Stmt): Shares => {
    if (stmt.kind === "par") {
      const widest = counter.of([stmt]);
      return { widest, parallel: atWorst(b, widest), sequential: real(0) };
    }
    const round = stmt.blocks.map((block) => sharesOf(counter, block.stmts)).reduce(join);
    const all = (guess: Atom): Atom =>
      isLoop(stmt) ? counter.times(stmt, { guess, unknown: false }).guess : guess;
    return { widest: round.widest, parallel: all(round.parallel), sequential: all(round.sequential) };
  };
  const sequential = counter.of(stmts.filter((stmt) => !hasParallel([stmt]))).guess;
  return stmts
    .filter((stmt) => hasParallel([stmt]))
    .map(ofNest)
    .reduce(join, { widest: { guess: real(0), unknown: false }, parallel: real(0), sequential });
}

/**
 * The work of the largest launch that these statements would make. It is zero if most of their work is sequential,
 * since launches could then not even halve the time.
 */
export function parallelWork(counter: WorkCounter, stmts: readonly Stmt[]): Work {
  const { b } = counter;
  const { widest, parallel, sequential } = sharesOf(counter, stmts);
  return { ...widest, guess: b.op("select", b.op("le", sequential, parallel), widest.guess, 0) };
}
