// Indices that are in range, and the guards that make them so.

import { code, text, type Expr, type Part } from "../syntax.js";
import { I32, type Size, type Type } from "../types.js";
import type { Name, Scope } from "./scope.js";

/** The shapes of index that range analysis should see through, and some that it must not. */
function nearby(scope: Scope, index: Name, length: string): Part[] {
  const i = index.code;
  const by = scope.random.between(1, 3);
  if (scope.dares())
    return [scope.random.pick([`${i}.add(${by})`, `${i}.sub(${by})`, `${length}.sub(${i})`])];
  return scope.random.pick([
    () => text`${i}`,
    () => text`${i}`,
    () => text`${i}.sub(${by}).max(0)`,
    () => text`${i}.add(${by}).min(${length}.sub(1))`,
    () => text`${i}.add(${by}).mod(${length})`,
    () => text`${length}.sub(1).sub(${i})`,
    () => text`${i}.div(${by + 1})`,
    () => text`0`,
    () => text`${scope.make(I32, 0.2)}.mod(${length})`,
    () => text`${scope.make(I32, 0.2)}.clamp(0, ${length}.sub(1))`,
  ])();
}

/** Runs `inside` with an index below `size`, which must be exact, or else `otherwise`. */
export function atSomeIndex(
  scope: Scope,
  type: Type,
  size: Size,
  inside: (scope: Scope, index: Part[]) => Expr,
  otherwise: (scope: Scope) => Expr,
): Expr {
  const length = size.exact!;
  const known = scope.indexBelow(size);
  if (known && scope.random.chance(0.8)) return inside(scope, nearby(scope, known, length));
  if (scope.dares()) return inside(scope, text`${scope.make(I32, 0.2)}.and(7)`);
  const index = { ...scope.fresh(I32), below: length };
  const i = index.code;
  const [value, test] = scope.random.chance(0.5)
    ? [code(I32)`${scope.make(I32, 0.2)}.mod(${length}.add(2)).sub(1)`, `${i}.ge(0).and(${i}.lt(${length}))`]
    : [code(I32)`${scope.make(I32, 0.2)}.mod(${length}.max(1))`, `${length}.gt(0)`];
  // The index and its guard are one piece of text, so that shrinking keeps them together.
  const guarded = text`cond(${test}, () => ${inside(scope.knowing(index), [i])}, () => ${otherwise(scope)})`;
  return code(type)`((${i}) => ${guarded})(${value.parts})`;
}
