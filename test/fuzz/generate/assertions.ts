// Rules for `assert`, which must run wherever the reference runs it, whatever becomes of its value.

import { code, text, type Part } from "../syntax.js";
import { I32, type Type } from "../types.js";
import { chooseSize, chooseSource } from "./choose.js";
import type { Rule, Scope } from "./scope.js";

function asserting(scope: Scope, value: Part): Part[] {
  const test =
    scope.setting.risky && scope.random.chance(0.6)
      ? `mod(${scope.random.pick([3, 23, 23])}).ne(0)`
      : "or(1).ne(0)";
  return text`assert(${scope.make(I32, 0.2)}.${test}, "as expected", ${value})`;
}

export const assertion: Rule<Type> = (scope, type) => code(type)`${asserting(scope, scope.make(type, 0.8))}`;

/** One whose value nothing needs: it is dropped, or only measured, or read by a map that may be empty. */
export const idleAssertion: Rule<Type> = (scope, type) => {
  if (!scope.setting.risky) return undefined;
  const one = (inner: Scope): Part[] => asserting(inner, "i32(1)");
  const source = () => chooseSource(scope, chooseSize(scope, scope.room), 0.2);
  const forEach = (): Part[] => {
    const xs = source();
    return text`${xs}.map(${scope.overElements(xs, (inner) => code(I32)`${one(inner)}`)})`;
  };
  const count = scope.random.pick([
    () => text`${one(scope)}.mul(0)`,
    () => text`[${one(scope)}, i32(1)][1]`,
    () => text`${forEach()}.length`,
    () => text`${forEach()}.slice(0, 0).sum()`,
    () => text`((value) => iota(0).map(() => value).sum())(${one(scope)})`,
    () => text`((value) => ${source()}.filter((_, i) => i.gt(5)).map(() => value).sum())(${one(scope)})`,
    () => text`loop(2, [i32(0), i32(0)], ([k]) => [k.add(1), ${one(scope)}])[0]`,
  ])();
  const rest = scope.make(type, 0.7);
  return scope.random.chance(0.5)
    ? code(type)`[${count}, ${rest}][1]`
    : code(type)`((value) => select(${count}.ge(0), value, value))(${rest})`;
};
