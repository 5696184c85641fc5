// Decides how many samples an operator is tried on, and of which kind. No evidence is not taken for a law.

import { range } from "../../ir/arithmetic.js";
import type { Program } from "../../ir/program.js";
import { OverBudget } from "../../reference/trial.js";
import { constantsIn, Draws } from "./draws.js";
import { type Fold, Judge, type Verdict } from "./judge.js";
import { type Bindings, NoSample, type Path, Sampler } from "./samples.js";

const CALLS = 48;
const STEPS_PER_RUN = 5000;
/** For an operator that no sample ran to the end. */
const LONG = { calls: 4, stepsPerRun: 150_000 };
/** Once the samples for one fold have taken this many steps, the rest are made briefly. */
const THOROUGH_STEPS = 20_000;

const WORST_FIRST = ["not associative", "not commutative", "not neutral", "holds"] as const;

interface Round {
  readonly calls: number;
  /** Whether elements must pass the program's filters and assertions. */
  readonly choosy: boolean;
  /** Whether elements are any values of their type. */
  readonly free: boolean;
}

/** `path` leads from the program's body to the block that holds the fold. */
export function verdictOn(fold: Fold, path: Path, program: Program, bindings: Bindings): Verdict {
  const [near, far] = [constantsIn([fold]), constantsIn(program.body.stmts)];
  let steps = 0;
  const tryRound = (judge: Judge, { calls, choosy, free }: Round): Verdict => {
    const found = new Set<Verdict>();
    const isSettled = (): boolean =>
      found.has("not associative") || (fold.untried === "neutral" && found.has("not neutral"));
    for (let call = 0; call < calls && !isSettled(); call++) {
      const draws = new Draws(call, call % 12 < 8 ? near : far);
      const sampler = new Sampler(program, bindings, draws, choosy, steps > THOROUGH_STEPS);
      try {
        for (const verdict of judge.tryCall(sampler, sampler.enter(path), free)) found.add(verdict);
      } catch (error) {
        // Drawn offsets may fall, and so give a row a length that no array can have.
        if (!(error instanceof NoSample || error instanceof OverBudget || error instanceof RangeError))
          throw error;
      }
      steps += sampler.steps;
    }
    return WORST_FIRST.find((verdict) => found.has(verdict)) ?? "untested";
  };

  let judge = new Judge(fold, STEPS_PER_RUN);
  let verdict = tryRound(judge, { calls: CALLS, choosy: true, free: false });
  if (verdict === "untested") verdict = tryRound(judge, { calls: CALLS, choosy: false, free: false });
  if (verdict === "untested") {
    judge = new Judge(fold, LONG.stepsPerRun);
    return tryRound(judge, { calls: LONG.calls, choosy: false, free: false });
  }
  const fields = range(fold.blocks[0].results.length);
  if (verdict !== "holds" || fields.every((k) => judge.moved.has(k))) return verdict;
  // The elements that count are rare, as when counting primes.
  const onAny = tryRound(judge, { calls: CALLS, choosy: false, free: true });
  if (onAny !== "holds" && onAny !== "untested") return onAny;
  return fields.some((k) => judge.differed.has(k) && !judge.moved.has(k)) ? "untested" : "holds";
}
