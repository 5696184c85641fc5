// Where a scatter gets one index twice, any of the values may stay, so a program has many right results. This
// looks for choices that give the device's result, or for proof that none do. Behind a sum, say, that is a search
// with no short cut, so on a large input it may find neither.

import { ProgramError } from "../errors.js";
import type { Leaf, Program } from "../ir/program.js";
import { interpret, type Field } from "../reference/index.js";
import {
  DISTURBED_RUNS,
  outcomeOf,
  shapeOf,
  valuesOf,
  type Agreement,
  type Outcome,
  type Verdict,
} from "./agreement.js";
import { reachOfCollisions } from "./influence.js";

/**
 * For each collision, in the order met, which of its distinct values stays. They are counted from the last,
 * which is the reference's own choice and the default. One past them all is the last again. A single number is the
 * choice for every collision, even those that only an earlier choice brings about.
 */
type Choices = readonly number[] | number;

/** A choice of the value that was given first. */
const FIRST = -1;

interface Run {
  readonly choices: Choices;
  readonly outcome: Outcome;
  /** How many distinct values each collision had. */
  readonly counts: readonly number[];
}

/** One search makes about this many scalars in all, within these bounds on its runs. */
const WORK = 4_000_000;
const [FEWEST_RUNS, MOST_RUNS] = [64, 2048];

const TOO_MANY = "a scatter gets one index twice, with too many outcomes to try";

function keyOf(field: Field): unknown {
  if (typeof field === "object") return `[${field.map(keyOf).join()}]`;
  return Object.is(field, -0) ? "-0" : field;
}

/** A position for each distinct value, from the last to the first. */
function distinct(values: readonly Field[]): number[] {
  const positions = new Map<unknown, number>();
  for (let i = values.length - 1; i >= 0; i--) positions.set(keyOf(values[i]), i);
  return [...positions.values()];
}

function runWith(program: Program, inputs: readonly Leaf[], choices: Choices): Run {
  const counts: number[] = [];
  const onCollision = (values: readonly Field[]): number => {
    const choice = typeof choices === "number" ? choices : (choices[counts.length] ?? 0);
    const positions = distinct(values);
    counts.push(positions.length);
    return choice === FIRST ? 0 : (positions[choice] ?? positions[0]);
  };
  return { choices, counts, outcome: outcomeOf(() => interpret(program, inputs, { onCollision })) };
}

function withScalar(leaf: Leaf, i: number, from: Leaf): Leaf {
  if (typeof leaf !== "object") return from;
  const data = leaf.data.slice();
  data[i] = valuesOf(from)[i] as number;
  return { ...leaf, data };
}

class ChoiceSearch {
  /** The reference's own run. */
  private readonly plain: Run;
  private readonly mostValues: number;
  private readonly budget: number;

  constructor(
    private readonly agreement: Agreement,
    private readonly inputs: readonly Leaf[],
    private readonly actual: Outcome,
  ) {
    this.plain = this.run([]);
    this.mostValues = this.plain.counts.reduce((most, count) => Math.max(most, count), 1);
    const leaves = [...inputs, ...(this.plain.outcome as Leaf[])];
    const size = leaves.reduce((sum: number, leaf) => sum + valuesOf(leaf).length, this.plain.counts.length);
    this.budget = Math.max(FEWEST_RUNS, Math.min(MOST_RUNS, WORK / size));
  }

  /** Undefined if the reference's result is the only right one. */
  verdict(): Verdict | undefined {
    if (this.mostValues === 1) return undefined;
    for (const guess of [() => this.run(FIRST), () => this.closest()]) {
      const verdict = this.judge(this.actual, guess());
      if (verdict.kind !== "wrong") return verdict;
    }
    return this.disproof() ?? this.tryAll() ?? { kind: "unjudged", reason: TOO_MANY };
  }

  private run(choices: Choices): Run {
    return runWith(this.agreement.program, this.inputs, choices);
  }

  private judge(outcome: Outcome, run: Run): Verdict {
    return this.agreement.judge(
      outcome,
      run.outcome,
      (variant) => runWith(variant, this.inputs, run.choices).outcome,
    );
  }

  /** For each scalar of each of the device's results, whether the run gave it too. */
  private matches({ outcome }: Run): Uint8Array[] {
    if (this.actual instanceof ProgramError) return [];
    return this.actual.map((leaf, k) => {
      const got = valuesOf(leaf);
      const found = new Uint8Array(got.length);
      if (outcome instanceof ProgramError || shapeOf(outcome[k]) !== shapeOf(leaf)) return found;
      const [wanted, isNear] = [valuesOf(outcome[k]), this.agreement.nearness[k]];
      return found.map((_, i) => Number(isNear(got[i], wanted[i])));
    });
  }

  /**
   * Tries each choice on all collisions at once, and keeps it where it mends scalars and spoils none. A group of
   * collisions that does both is halved.
   */
  private closest(): Run {
    let best = this.plain;
    let kept: readonly number[] = [];
    let matched = this.matches(best);
    let runsLeft = this.budget;
    const exceeds = (some: Uint8Array[], others: Uint8Array[]): boolean =>
      some.some((flags, k) => flags.some((flag, i) => flag > others[k][i]));

    const tryOn = (group: readonly number[], choice: number): void => {
      if (group.length === 0 || runsLeft-- <= 0 || matched.every((flags) => !flags.includes(0))) return;
      const choices = [...kept];
      for (const collision of group) choices[collision] = choice;
      const run = this.run(choices);
      const found = this.matches(run);
      if (!exceeds(found, matched)) return;
      if (!exceeds(matched, found)) [best, kept, matched] = [run, choices, found];
      else if (group.length > 1) {
        tryOn(group.slice(0, group.length >> 1), choice);
        tryOn(group.slice(group.length >> 1), choice);
      }
    };
    for (let choice = 1; choice < this.mostValues && runsLeft > 0; choice++) {
      tryOn(
        [...best.counts.keys()].filter((collision) => best.counts[collision] > choice),
        choice,
      );
    }
    return best;
  }

  /** A scalar that depends on one collision takes every value that it can when each choice is made everywhere. */
  private disproof(): Verdict | undefined {
    const { actual, plain } = this;
    const reach = reachOfCollisions(this.agreement.program);
    if (actual instanceof ProgramError) return reach.checks ? undefined : this.judge(actual, plain);
    const expected = plain.outcome as readonly Leaf[];
    const sweep = reach.results.includes("one") && this.mostValues <= this.budget ? this.mostValues : 0;
    const runs = Array.from({ length: sweep }, (_, choice) => this.run(choice));
    const isSwept = sweep > 0 && runs.every(({ outcome }) => !(outcome instanceof ProgramError));
    const matches = runs.map((run) => this.matches(run));

    for (const [k, influence] of reach.results.entries()) {
      if (influence === "many") continue;
      if (influence === "none" || shapeOf(actual[k]) !== shapeOf(expected[k])) {
        const verdict = this.judge(expected.with(k, actual[k]), plain);
        if (verdict.kind === "wrong") return verdict;
      } else if (isSwept) {
        const i = matches[0][k].findIndex((_, at) => matches.every((found) => !found[k][at]));
        if (i < 0) continue;
        const judgeScalar = (run: Run): Verdict => {
          const leaves = run.outcome as readonly Leaf[];
          return this.judge(leaves.with(k, withScalar(leaves[k], i, actual[k])), run);
        };
        if (runs.every((run) => judgeScalar(run).kind === "wrong")) return judgeScalar(plain);
      }
    }
    return undefined;
  }

  /** Undefined if there are too many. A choice may change which collisions follow it, so they form a tree. */
  private tryAll(): Verdict | undefined {
    let runsLeft = this.budget / (this.agreement.rounds ? 1 + DISTURBED_RUNS : 1);
    if (this.plain.counts.reduce((product, count) => product * count, 1) > runsLeft) return undefined;
    const pending: number[][] = [[]];
    let doubt: Verdict | undefined;
    for (let choices = pending.pop(); choices; choices = pending.pop()) {
      const run = this.run(choices);
      const verdict = this.judge(this.actual, run);
      if (verdict.kind === "right") return verdict;
      if (verdict.kind === "unjudged") doubt = verdict;
      for (let collision = choices.length; collision < run.counts.length; collision++) {
        for (let choice = 1; choice < run.counts[collision]; choice++) {
          if (--runsLeft < 0) return undefined;
          pending.push([...run.counts.slice(0, collision).map((_, before) => choices[before] ?? 0), choice]);
        }
      }
    }
    return doubt ?? this.judge(this.actual, this.closest());
  }
}

/**
 * Judges an outcome that is not the reference's. Undefined if no scatter leaves a choice. The program must pass its
 * own checks on these inputs.
 */
export function judgeCollisions(
  agreement: Agreement,
  inputs: readonly Leaf[],
  actual: Outcome,
): Verdict | undefined {
  return new ChoiceSearch(agreement, inputs, actual).verdict();
}
