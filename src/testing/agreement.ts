// Decides whether a result is the reference's, as far as floats allow.

import { ProgramError } from "../errors.js";
import { outputsOf, type Leaf, type Program } from "../ir/program.js";
import { isFloat, type ScalarValue } from "../ir/scalars.js";
import { firstDifference } from "./compare.js";
import { disturbed, rounds, type Tolerances } from "./rounding.js";

/** A run's results, or the check that it failed. */
export type Outcome = readonly Leaf[] | ProgramError;

export type Verdict =
  | { readonly kind: "right" }
  /** `reason` is a clause, with no capital or full stop. */
  | { readonly kind: "unjudged"; readonly reason: string }
  /** The first difference between these two is one that nothing explains. */
  | { readonly kind: "wrong"; readonly actual: Outcome; readonly expected: Outcome };

export const DISTURBED_RUNS = 20;
/** A result may be this many times further off than any disturbed run was. */
const MARGIN = 8;
/** Below this, floats lose digits, and a GPU may take them as zero. */
const SMALLEST_NORMAL = { f32: 2 ** -126, f64: 2 ** -1022 } as const;

const RESHAPED = "float rounding can change the size of a result";
const UNBOUNDED = "float rounding can make a result infinite or NaN";

export function outcomeOf(run: () => readonly Leaf[]): Outcome {
  try {
    return run();
  } catch (error) {
    if (error instanceof ProgramError) return error;
    throw error;
  }
}

export const valuesOf = (leaf: Leaf): ArrayLike<ScalarValue> =>
  typeof leaf === "object" ? leaf.data : [leaf];
export const shapeOf = (leaf: Leaf): string => (typeof leaf === "object" ? String(leaf.shape) : "");

/** Infinite between a finite value and one that is not. */
export function distance(a: ScalarValue, b: ScalarValue): number {
  if (a === b || Object.is(a, b)) return 0;
  const gap = typeof a === "bigint" ? Number(a - (b as bigint)) : Number(a) - Number(b);
  return Number.isNaN(gap) ? Infinity : Math.abs(gap);
}

type Nearness = (actual: ScalarValue, expected: ScalarValue) => boolean;

/** Whether the test holds of some disturbed run. */
type Witness<T> = (test: (disturbed: T) => boolean) => boolean;

/** `actual`, with its values replaced by the expected ones, up to the first that rounding cannot explain. */
function forgive(
  [actual, expected]: readonly [Leaf, Leaf],
  isNear: Nearness,
  someRun: Witness<Leaf>,
  doubts: Set<string>,
): Leaf {
  /** Where rounding can do anything, a difference shows nothing either way. */
  function isDoubtful(reason: string, test: (other: Leaf) => boolean): boolean {
    const found = someRun(test);
    if (found) doubts.add(reason);
    return found;
  }

  const isReshaped = (other: Leaf): boolean => shapeOf(other) !== shapeOf(expected);
  if (isReshaped(actual)) return isDoubtful(RESHAPED, isReshaped) ? expected : actual;
  const [got, wanted] = [valuesOf(actual), valuesOf(expected)];

  function isExplained(i: number): boolean {
    if (isNear(got[i], wanted[i])) return true;
    const error = distance(got[i], wanted[i]);
    const reach = (other: Leaf): number => MARGIN * distance(valuesOf(other)[i], wanted[i]);
    const movesAsFar = (other: Leaf): boolean =>
      reach(other) < Infinity ? error <= reach(other) : isNear(got[i], valuesOf(other)[i]);
    return (
      someRun((other) => !isReshaped(other) && movesAsFar(other)) ||
      isDoubtful(RESHAPED, isReshaped) ||
      isDoubtful(UNBOUNDED, (other) => reach(other) === Infinity)
    );
  }

  if (typeof actual !== "object") return isExplained(0) ? expected : actual;
  const data = actual.data.slice();
  for (let i = 0; i < data.length && isExplained(i); i++) data[i] = wanted[i] as number;
  return { ...actual, data };
}

/** Compares the outcomes of one program. */
export class Agreement {
  readonly rounds: boolean;
  /** For each result, whether two of its values are within the tolerance. It takes no further run. */
  readonly nearness: readonly Nearness[];
  private readonly disturbed: Program[] = [];

  constructor(
    readonly program: Program,
    private readonly tolerances: Tolerances,
  ) {
    this.rounds = rounds(program);
    this.nearness = outputsOf(program.body).map(({ value: { type } }) => {
      const tolerance = isFloat(type) ? tolerances[type] : 0;
      const floor = isFloat(type) && tolerance > 0 && this.rounds ? SMALLEST_NORMAL[type] : 0;
      return (actual, expected) => {
        const error = distance(actual, expected);
        return error <= floor || (error < Infinity && error <= tolerance * Math.abs(Number(expected)));
      };
    });
  }

  /** `rerun` runs a variant of the program in the way that gave `expected`. */
  judge(actual: Outcome, expected: Outcome, rerun: (variant: Program) => Outcome): Verdict {
    const outcomes: Outcome[] = [];
    const someRun: Witness<Outcome> = (test) => {
      for (let seed = 0; this.rounds && seed < DISTURBED_RUNS; seed++) {
        outcomes[seed] ??= rerun((this.disturbed[seed] ??= disturbed(this.program, this.tolerances, seed)));
        if (test(outcomes[seed])) return true;
      }
      return false;
    };
    if (actual instanceof ProgramError) {
      const failsAlike = (other: Outcome): boolean =>
        other instanceof ProgramError && other.message === actual.message;
      return failsAlike(expected) || someRun(failsAlike)
        ? { kind: "right" }
        : { kind: "wrong", actual, expected };
    }
    if (expected instanceof ProgramError) return { kind: "wrong", actual, expected };

    const doubts = new Set<string>();
    const remaining = this.nearness.map((isNear, k) => {
      const someLeaf: Witness<Leaf> = (test) =>
        someRun((other) => !(other instanceof ProgramError) && test(other[k]));
      return forgive([actual[k], expected[k]], isNear, someLeaf, doubts);
    });
    if (firstDifference(remaining, expected)) return { kind: "wrong", actual: remaining, expected };
    const [reason] = doubts;
    return reason ? { kind: "unjudged", reason } : { kind: "right" };
  }
}
