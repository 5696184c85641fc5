// Decides whether a result is the reference's, as far as floats allow.

import { ProgramError } from "../errors.js";
import { outputsOf, type Leaf, type Program } from "../ir/program.js";
import { isFloat, type ScalarValue } from "../ir/scalars.js";
import { interpret } from "../reference/index.js";
import { disturbed, rounds, type Tolerances } from "./rounding.js";

/** A run's results, or the check that it failed. */
export type Outcome = readonly Leaf[] | ProgramError;

const DISTURBED_RUNS = 20;
/** A result may be this many times further off than any disturbed run was. */
const MARGIN = 8;
/** Below this, floats lose digits, and a GPU may take them as zero. */
const SMALLEST_NORMAL = { f32: 2 ** -126, f64: 2 ** -1022 } as const;

export function outcomeOf(run: () => readonly Leaf[]): Outcome {
  try {
    return run();
  } catch (error) {
    if (error instanceof ProgramError) return error;
    throw error;
  }
}

const valuesOf = (leaf: Leaf): ArrayLike<ScalarValue> => (typeof leaf === "object" ? leaf.data : [leaf]);
const shapeOf = (leaf: Leaf): string => (typeof leaf === "object" ? String(leaf.shape) : "");

/** Infinite between a finite value and one that is not. */
export function distance(a: ScalarValue, b: ScalarValue): number {
  if (a === b || Object.is(a, b)) return 0;
  const gap = typeof a === "bigint" ? Number(a - (b as bigint)) : Number(a) - Number(b);
  return Number.isNaN(gap) ? Infinity : Math.abs(gap);
}

/** Whether the test holds of some disturbed run. */
type Witness<T> = (test: (disturbed: T) => boolean) => boolean;

/** `actual`, with each value that is near enough replaced by the expected one. */
function forgive(
  actual: Leaf,
  expected: Leaf,
  [tolerance, floor]: readonly number[],
  someRun: Witness<Leaf>,
): Leaf {
  const isReshaped = (other: Leaf): boolean => shapeOf(other) !== shapeOf(expected);
  if (isReshaped(actual)) return someRun(isReshaped) ? expected : actual;
  const [got, wanted] = [valuesOf(actual), valuesOf(expected)];

  function isNear(i: number): boolean {
    const error = distance(got[i], wanted[i]);
    if (error <= floor || (error < Infinity && error <= tolerance * Math.abs(Number(wanted[i])))) return true;
    return someRun((other) => isReshaped(other) || error <= MARGIN * distance(valuesOf(other)[i], wanted[i]));
  }

  if (typeof actual !== "object") return isNear(0) ? expected : actual;
  const data = actual.data.slice();
  for (let i = 0; i < data.length && isNear(i); i++) data[i] = wanted[i] as number;
  return { ...actual, data };
}

/** Gives `actual` with its differences from `expected` removed, up to the first that rounding cannot explain. */
export function withoutRounding(
  program: Program,
  inputs: readonly Leaf[],
  tolerances: Tolerances,
  [actual, expected]: readonly [Outcome, readonly Leaf[]],
): Outcome {
  const outcomes: Outcome[] = [];
  const someRun: Witness<Outcome> = (test) => {
    if (!rounds(program)) return false;
    for (let seed = 0; seed < DISTURBED_RUNS; seed++) {
      outcomes[seed] ??= outcomeOf(() => interpret(disturbed(program, tolerances, seed), inputs));
      if (test(outcomes[seed])) return true;
    }
    return false;
  };
  if (actual instanceof ProgramError) {
    return someRun((other) => other instanceof ProgramError && other.message === actual.message)
      ? expected
      : actual;
  }
  return outputsOf(program.body).map(({ value: { type } }, k) => {
    const someLeaf: Witness<Leaf> = (test) =>
      someRun((other) => !(other instanceof ProgramError) && test(other[k]));
    if (!isFloat(type)) return forgive(actual[k], expected[k], [0, 0], someLeaf);
    const floor = tolerances[type] > 0 && rounds(program) ? SMALLEST_NORMAL[type] : 0;
    return forgive(actual[k], expected[k], [tolerances[type], floor], someLeaf);
  });
}
