// Tests an operator's laws on the elements that it really meets, since many hold only for those.

import { ProgramError } from "../errors.js";
import { isFloat, type FloatName, type ScalarValue } from "../ir/scalars.js";
import type { Field, OperatorUse } from "../reference/index.js";
import { distance } from "./agreement.js";
import type { Tolerances } from "./rounding.js";
import { show } from "./show.js";

/** One value for each field. */
export type Element = readonly Field[];

export interface Operator extends Pick<OperatorUse, "types" | "neutral" | "commutative" | "apply"> {
  /** Writes an element for a message. */
  show(element: Element): string;
}

/** An operator may chain several roundings. */
const ROUNDINGS = 10;
/** Of each run of an operator, about this many elements are tried. */
const MOST_TRIED = 24;
/** An operator inside a map runs once for each row, and only its first runs are tried. */
const MOST_RUNS = 16;

const scalarsOf = (field: Field): ScalarValue[] =>
  typeof field === "object" ? field.flatMap(scalarsOf) : [field];

function agree(a: Field, b: Field, allowed: number): boolean {
  if (typeof a !== "object" || typeof b !== "object")
    return distance(a as ScalarValue, b as ScalarValue) <= allowed;
  return a.length === b.length && a.every((item, i) => agree(item, b[i], allowed));
}

/** Says which law fails for these three elements, if one does. */
export function brokenLaw(
  operator: Operator,
  [a, b, c]: readonly Element[],
  tolerances: Tolerances,
): string | undefined {
  const { types, neutral, apply } = operator;
  const [ab, bc] = [apply(a, b), apply(b, c)];
  const named = { a, b, c, neutral };

  function compare(
    verdict: string,
    sides: Record<string, Element>,
    shown: (keyof typeof named)[],
  ): string | undefined {
    const [[leftText, left], [rightText, right]] = Object.entries(sides);
    // Terms may cancel, so a float's error goes by the largest value that its field held on the way.
    const allowed = (k: number): number => {
      if (!isFloat(types[k].type)) return 0;
      const met = [
        ...shown.map((name) => named[name]),
        ...(shown.includes("c") ? [ab, bc] : []),
        left,
        right,
      ];
      const sizes = met.flatMap((element) => scalarsOf(element[k])).map((x) => Math.abs(x as number));
      const largest = sizes.filter(Number.isFinite).reduce((x, y) => Math.max(x, y), 0);
      return ROUNDINGS * tolerances[types[k].type as FloatName] * largest;
    };
    if (left.every((field, k) => agree(field, right[k], 0) || agree(field, right[k], allowed(k))))
      return undefined;
    const values = shown.map((name) => `${name} = ${operator.show(named[name])}`).join(", ");
    return `${verdict}: ${leftText} is ${operator.show(left)}, but ${rightText} is ${operator.show(right)}, for ${values}`;
  }

  function neutrality(side: string, result: Element): string | undefined {
    const isKept = a.every((field, k) => agree(field, result[k], 0));
    const text = `has a neutral element, ${operator.show(neutral)}, that is not neutral`;
    return isKept ? undefined : compare(text, { [side]: result, a }, ["a"]);
  }

  return (
    compare("is not associative", { "op(op(a, b), c)": apply(ab, c), "op(a, op(b, c))": apply(a, bc) }, [
      "a",
      "b",
      "c",
    ]) ??
    neutrality("op(neutral, a)", apply(neutral, a)) ??
    neutrality("op(a, neutral)", apply(a, neutral)) ??
    (operator.commutative
      ? compare("is not commutative", { "op(a, b)": ab, "op(b, a)": apply(b, a) }, ["a", "b"])
      : undefined)
  );
}

/** Neighbours in their order, as a schedule would meet them: single elements, then the totals of pairs. */
function* triplesOf({ length, element, apply }: OperatorUse): Generator<Element[]> {
  const stride = Math.ceil(length / MOST_TRIED);
  for (let i = 0; i + 3 <= length; i += stride) {
    yield [i, i + 1, i + 2].map(element);
    if (i + 6 <= length) yield [i, i + 2, i + 4].map((at) => apply(element(at), element(at + 1)));
  }
}

/** Watches one run of the reference, and keeps the first law that it sees broken. */
export class LawWatcher {
  broken: string | undefined;
  private readonly runs: Map<object, number> = new Map();

  constructor(private readonly tolerances: Tolerances) {}

  readonly onOperator = (use: OperatorUse): void => {
    const runs = this.runs.get(use.stmt) ?? 0;
    if (this.broken || use.length === 0 || runs >= MOST_RUNS) return;
    this.runs.set(use.stmt, runs + 1);
    const problem = this.problemOf(use);
    if (problem) this.broken = `the operator of ${use.kind}${use.site && ` at ${use.site}`} ${problem}`;
  };

  private problemOf(use: OperatorUse): string | undefined {
    const operator = {
      ...use,
      show: (element: Element) => show(element.length === 1 ? element[0] : element),
    };
    // The neutral element stands in for those that a short array lacks.
    const first = [0, 1, 2].map((i) => (i < use.length ? use.element(i) : use.neutral));
    try {
      for (const triple of use.length < 3 ? [first] : triplesOf(use)) {
        const problem = brokenLaw(operator, triple, this.tolerances);
        if (problem) return problem;
      }
    } catch (error) {
      if (!(error instanceof ProgramError)) throw error;
      // If the run itself fails the check too, its input is discarded and this is never shown.
      return `fails when its elements are grouped another way: ${error.message}`;
    }
    return undefined;
  }
}
