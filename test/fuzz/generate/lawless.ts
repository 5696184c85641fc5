// Folds as people write them in JavaScript, which must give what a loop from left to right gives. The tracer
// finds them out by trial, so each breaks a law on any elements that it can meet here.

import { isFloat, isInteger } from "../../../src/ir/scalars.js";
import { literal } from "../syntax.js";
import { scalar, type ScalarType } from "../types.js";
import type { Need, Operator } from "./scalar-operators.js";
import type { Scope } from "./scope.js";

type Step = Pick<Operator, "apply" | "admit">;

const odd = (x: string): string => `${x}.or(1)`;

const NOT_ASSOCIATIVE: readonly Step[] = [
  { apply: (a, b) => `${a}.add(${b}.mul(${b}))`, admit: (x) => `${x}.and(3).add(2)` },
  { apply: (a, b) => `${a}.mul(31).add(${b})`, admit: odd },
  { apply: (a, b) => `${a}.sub(${b})`, admit: odd },
  { apply: (a) => `${a}.add(1)` },
  { apply: (a, b) => `cond(${b}.and(1).eq(0), () => ${a}.add(1), () => ${a}.add(2))` },
];

const ASSOCIATIVE: readonly Step[] = [
  ...["add", "add", "mul", "xor"].map((name) => ({ apply: (a: string, b: string) => `${a}.${name}(${b})` })),
  { apply: (a, b) => `${a}.add(${b}).add(${a}.mul(${b}).mul(2))` },
];

/** An operator that is not associative, or else a start value that is not neutral. */
export function lawlessOperator(scope: Scope, type: ScalarType, { count }: Need): Operator | undefined {
  const { random } = scope;
  // The tracer refuses a constant start that it can see is not neutral.
  const given = scope.scalarParameter().code;
  if (isInteger(type.name)) {
    const start = `${type.name}(${given})`;
    const fold = random.chance(0.6)
      ? { ...random.pick(NOT_ASSOCIATIVE), neutral: random.pick([start, literal(type.name, 0)]) }
      : { ...random.pick(ASSOCIATIVE), neutral: start };
    return { ...fold, input: type, commutes: false };
  }
  if (!isFloat(type.name) || type.limit <= count) return undefined;
  return {
    input: scalar(type.name, type.limit / (count + 1)),
    neutral: `${type.name}(${given}.and(1))`,
    commutes: false,
    apply: random.pick<Step["apply"]>([(a, b) => `${a}.add(${b})`, (a) => `${a}.add(1)`]),
  };
}
