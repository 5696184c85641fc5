// What the rules for costly shapes share. Their arrays hold i32s, and none is ever empty.

import { code, text, type Expr, type Part } from "../../syntax.js";
import { array, BOOL, I32, type ArrayType, type Size, type Type } from "../../types.js";
import { use, type Name, type Scope } from "../scope.js";

/** The three dimensions, from the longest. */
export const dimensions = ({ state }: Scope): Size[] => state.sizes.slice(0, 3);

/** A scalar that takes a few steps. A walk over some array would hide a copy of that array beside it. */
export function cheap(scope: Scope, type: Type = I32): Expr {
  return scope
    .with({ trips: Infinity, fuel: scope.random.pick([1, 1, 2, 3]) })
    .unnested()
    .make(type);
}

/** A test that the compiler cannot decide, and that holds about half the time. */
export function coin(scope: Scope): Expr {
  const bit = scope.random.between(0, 2);
  const varying = code(I32)`${cheap(scope)}.add(${use(scope.nearestScalar())})`;
  return scope.random.chance(0.2) ? cheap(scope, BOOL) : code(BOOL)`${varying}.shr(${bit}).and(1).eq(0)`;
}

export function indexInto(scope: Scope, { exact: length }: Size): Part[] {
  const known = scope.indexBelow({ most: 0, exact: length });
  const i = known && scope.random.chance(0.7) ? known.code : undefined;
  if (i) return [scope.random.pick([i, i, `${i}.add(1).min(${length}.sub(1))`, `${i}.sub(1).max(0)`])];
  return text`${cheap(scope)}.add(${scope.nearestScalar().code}).mod(${length!})`;
}

/** One scalar of a named value. */
export function peek(scope: Scope, { code: name, type }: Name): Expr {
  const path = (within: Type): Part[] =>
    within.kind === "array" ? text`.get(${indexInto(scope, within.size)})${path(within.element)}` : [];
  return code(I32)`${name}${path(type)}`;
}

/** A scalar that needs all of a value. */
export function total(value: Expr): Expr {
  const summed = (type: Type): string => {
    if (type.kind !== "array") return "";
    return type.element.kind === "array" ? `.map((row) => row${summed(type.element)}).sum()` : ".sum()";
  };
  return code(I32)`${value}${summed(value.type)}`;
}

/** An array of the type, with `cell` for each scalar. */
export function filled(scope: Scope, type: Type, cell: (scope: Scope) => Expr = cheap): Expr {
  if (type.kind !== "array") return cell(scope);
  const body = scope.overIndices(type.size, (inner) => filled(inner, type.element, cell));
  return code(type)`tabulate(${type.size.exact!}, ${body})`;
}

export const vector = (size: Size): ArrayType => array(size, I32);

/** Folds an array of scalars, in parallel or in a loop. */
export function folded(scope: Scope, values: Expr): Expr {
  return scope.random.pick([
    () => code(I32)`${values}.sum()`,
    () => code(I32)`${values}.max()`,
    () => code(I32)`${values}.filter((x) => x.and(1).eq(0)).length`,
    () => code(I32)`${values}.scan(add, 0).max()`,
    () => code(I32)`((xs) => loop(xs.length, i32(0), (hash, i) => hash.mul(3).add(xs.get(i))))(${values})`,
  ])();
}
