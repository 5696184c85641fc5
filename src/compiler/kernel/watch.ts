// Makes the loops that may never end look up from time to time, so that a call can be cancelled. They count their work,
// which costs less than a look at the status in every round.
//
//   repeat { … }      →      repeat { spent += 20; if spent > limit { give up, or look at the status }; … }

import { clamp } from "../../ir/arithmetic.js";
import { Builder } from "../../ir/builder.js";
import {
  type Atom,
  type Block,
  type Buffer,
  type Failure,
  FALSE,
  int,
  newBuffer,
  type Stmt,
} from "../../ir/nodes.js";
import { Rewriter } from "../../ir/rewriter.js";
import { containsKind, isLoop } from "../../ir/walk.js";
import { instructionsIn } from "../analysis/size.js";
import type { Target } from "../target.js";
import type { Draft } from "./draft.js";
import { IMPATIENT } from "./kernel.js";

/** In instructions: some tens of microseconds between looks, and some tens of milliseconds before giving up. */
const [LOOK_AFTER, GIVE_UP_AFTER] = [2 ** 16, 2 ** 26];

export const GIVING_UP: Failure = { text: ["A loop was left for another thread"], site: "" };
/** A check of this kind has no test of its own: it fails if the status shows a failure. */
export const LOOKING: Failure = { text: ["The call was stopped"], site: "" };

/** Only a CPU's threads see what the host writes while they run. */
export const isWatched = ({ body }: Draft, { schedule }: Target): boolean =>
  schedule === "cpu" && containsKind(body.stmts, "repeat");

class Watcher extends Rewriter {
  private readonly spent: Buffer = newBuffer("i32", "register");
  private repeats: number = 0;

  constructor(
    b: Builder,
    private readonly told: Atom,
    private readonly impatient: Atom,
    private readonly limit: Atom,
  ) {
    super(b);
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    const { b, spent } = this;
    if (stmt.kind === "builtin" && stmt.name === "groupCount") return [b.op("and", this.told, IMPATIENT - 1)];
    if (stmt.kind === "loop" && this.repeats > 0) {
      const work = b.op(
        "mul",
        clamp(b, this.atom(stmt.args[0]), 0, LOOK_AFTER),
        Math.min(ownInstructions(stmt), 256),
      );
      b.store(spent, 0, b.op("min", b.op("add", b.load(spent, 0), work), 2 * GIVE_UP_AFTER));
    }
    if (stmt.kind !== "repeat") return super.stmt(stmt);
    this.repeats++;
    const results = b.repeat(this.atoms(stmt.args), (state) => {
      this.spend(ownInstructions(stmt));
      return this.inline(stmt.blocks[0], state);
    });
    this.repeats--;
    return results;
  }

  private spend(work: number): void {
    const { b, spent } = this;
    const total = b.op("add", b.load(spent, 0), work);
    b.store(spent, 0, total);
    b.when(b.op("lt", this.limit, total), () => {
      b.check(b.op("not", this.impatient), GIVING_UP);
      b.check(FALSE, LOOKING);
      b.store(spent, 0, int(0));
    });
  }
}

/** Of one round, without the loops inside it. */
const ownInstructions = ({ blocks: [{ stmts }] }: Stmt): number =>
  1 + instructionsIn(stmts.filter((stmt) => !isLoop(stmt)));

/** `body` is sequential. */
export function watched(body: Block): Block {
  const b = new Builder();
  return b.block([], () => {
    const told = b.builtin("groupCount");
    const impatient = b.op("le", IMPATIENT, told);
    return new Watcher(b, told, impatient, b.op("select", impatient, GIVE_UP_AFTER, LOOK_AFTER)).inline(body);
  });
}
