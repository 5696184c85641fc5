// Plain loops of many rounds. Drivers unroll and vectorise these, and work out their last values ahead.

import { BYTES, isInteger } from "../../../src/ir/scalars.js";
import { code, text, type Expr, type Part } from "../syntax.js";
import { array, I32, scalar, type ScalarType } from "../types.js";
import { chooseExactSize } from "./choose.js";
import type { Rule, Scope } from "./scope.js";

/** Their bodies are short, so these loops may run more often than others. */
const EXTRA_ROOM = 2;
const FEWEST_ROUNDS = 16;
const MOST_SWEEPS = 20;

/** From 0 to `most`, and often a multiple of what a driver may unroll by. */
function longCount(scope: Scope, most: number): Part[] {
  const { random } = scope;
  const unit = random.pick([1, 1, 2, 8, 16, 16]);
  return random.weighted([
    [5, () => text`${scope.make(I32, 0.2)}.mod(${Math.floor(most / unit) + 1}).mul(${unit})`],
    [2, () => text`${scope.make(I32, 0.2)}.clamp(0, ${most})`],
    [2, () => text`${chooseExactSize(scope, most).exact!}`],
    [1, () => text`i32(${unit * random.between(1, Math.floor(most / unit))})`],
  ])();
}

/** A counter's start, and its test and step as calls. It runs between `end` and about 0, either way. */
function counter({ random }: Scope, { name }: ScalarType): [start: string, test: string, step: string] {
  const [first, stride] = [random.between(0, 1), random.pick([1, 1, 1, 1, 2, 3])];
  return random.pick([
    [`${name}(${first})`, "lt(end)", `add(${stride})`],
    [`${name}(${first})`, "lt(end)", `add(${stride})`],
    [`${name}(${first})`, "le(end)", `add(${stride})`],
    [`${name}(0)`, "ne(end)", "add(1)"],
    ["end", `gt(${stride - 1 + first})`, `sub(${stride})`],
    ["end", "ne(0)", "sub(1)"],
  ]);
}

/** A loop of about `rounds` rounds, which is an i32. */
function counting(scope: Scope, type: ScalarType, rounds: Part[]): Expr {
  const { random } = scope;
  const [start, test, step] = counter(scope, type);
  const next = random.pick(["add(1)", "add(at)", "xor(at)", "mul(3).add(at)", "add(at.mul(at))", "max(at)"]);
  const form = random.pick(["alone", "alone", "beside", "counted"]);
  if (form === "counted") {
    const body = `(total, round) => ((at) => total.${next})(${type.name}(round))`;
    return code(type)`loop(${rounds}, ${scope.make(type, 0.3)}, ${body})`;
  }
  const loop =
    form === "alone"
      ? text`loopWhile(${start}, (at) => at.${test}, (at) => at.${step})`
      : text`loopWhile([${start}, ${scope.make(type, 0.3)}], ([at]) => at.${test},
          ([at, total]) => [at.${step}, total.${next}]).reduce((at, total) => at.add(total))`;
  return code(type)`((end) => ${loop})(${type.name}(${rounds}))`;
}

/** For an integer type. */
export const countingLoop: Rule<ScalarType> = (scope, type) => {
  const longest = BYTES[type.name] === 1 ? 112 : scope.random.pick([48, 130, 300]);
  const most = Math.min(longest, Math.floor(EXTRA_ROOM * scope.room));
  return most < FEWEST_ROUNDS ? undefined : counting(scope, type, longCount(scope, most));
};

/** A result that runs one loop with every count up to some limit. Its few elements are not all in vectors. */
export function everyCount(scope: Scope): Expr {
  const { random, setting } = scope;
  const type = scalar(random.pick(setting.scalars.filter(isInteger)));
  const size = chooseExactSize(scope, MOST_SWEEPS);
  const counts = random.pick([40, 70]);
  const sweep = scope.overIndices(size, (inner, { code: first }) => {
    const one = counting(inner.repeated(counts).with({ fuel: 0 }), type, text`${first}.add(more)`);
    return code(type)`loop(${counts}, ${type.name}(0), (hash, more) => hash.mul(3).add(${one}))`;
  });
  return code(array(size, type))`tabulate(${size.exact!}, ${sweep})`;
}
