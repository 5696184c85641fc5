// Chooses the sizes, types and source arrays that rules are free to pick.

import type { Expr } from "../syntax.js";
import { array, BOOL, fixed, isRegular, ragged, scalar, sizeFits, tuple, upTo, volume } from "../types.js";
import type { ArrayType, RaggedType, ScalarType, Size, Type } from "../types.js";
import { use, type Scope } from "./scope.js";

export function chooseScalar({ random, setting }: Scope): ScalarType {
  return scalar(random.pick(setting.scalars), random.pick([8, 64, 64, 2048]));
}

export function chooseNumber(scope: Scope): ScalarType {
  const type = chooseScalar(scope);
  return type.name === "bool" ? scalar("i32") : type;
}

export function chooseExactSize({ random, state }: Scope, room: number): Size {
  const known = state.sizes.filter(({ most }) => most <= room);
  if (known.length > 0 && random.chance(0.9))
    return random.chance(0.5) ? random.recent(known) : random.pick(known);
  return fixed(Math.max(0, Math.min(Math.floor(room), random.pick([1, 2, 2, 3, 3, 4, 5, 8, 16, 17]))));
}

export function chooseSize(scope: Scope, room: number): Size {
  const size = chooseExactSize(scope, room);
  if (scope.random.chance(0.6)) return size;
  return upTo(Math.min(room, Math.max(4, size.most) * scope.random.pick([1, 1, 2, 3, 8])));
}

/** The type of an element. If `regular`, arrays of it are rectangles. */
export function chooseElement(scope: Scope, room: number, regular: boolean, rank: number = 2): Type {
  const { random } = scope;
  const form = random.weighted([
    [12, "scalar"],
    [1.5, "pair"],
    [0.5, "flagged"],
    [1.5, "group"],
    [room >= 2 ? 3 * rank : 0, "row"],
  ]);
  if (form === "row") {
    const size = regular ? chooseExactSize(scope, room) : chooseSize(scope, room);
    return array(size, chooseElement(scope, room / Math.max(1, size.most), regular, rank - 1));
  }
  const first = chooseScalar(scope);
  if (form === "scalar") return first;
  if (form === "pair") return tuple(first, first);
  if (form === "flagged") return tuple(BOOL, first);
  const second = chooseElement(scope, room, regular, Math.min(1, rank));
  return { kind: random.pick(["tuple", "record"] as const), items: [first, second] };
}

export function chooseArray(scope: Scope, regular: boolean = false): ArrayType {
  const size = chooseSize(scope, scope.room);
  return array(size, chooseElement(scope, scope.room / Math.max(1, size.most), regular));
}

export function chooseRagged(scope: Scope, size: Size = chooseSize(scope, scope.room / 4)): RaggedType {
  const room = scope.room / Math.max(1, size.most);
  const width = upTo(Math.min(room, Math.max(5, chooseExactSize(scope, room).most)));
  return ragged(size, array(width, chooseElement(scope, room / Math.max(1, width.most), true, 0)));
}

/** Any type. If `regular`, an entry can return it. */
export function chooseType(scope: Scope, regular: boolean = false): Type {
  const form = scope.random.weighted([
    [4, "element"],
    [scope.canNest ? 8 : 0, "array"],
    [scope.canNest ? 1 : 0, "ragged"],
  ]);
  if (form === "array") return chooseArray(scope, regular);
  return form === "ragged" ? chooseRagged(scope) : chooseElement(scope, 1, true);
}

/** An array to walk over, whose length fits `size`: one that has a name already, or a new one. */
export function chooseSource(scope: Scope, size: Size, share: number): Expr {
  const { random, state } = scope;
  const known = state.names.filter(({ type }) => type.kind === "array" && sizeFits(type.size, size));
  if (known.length > 0 && (state.fuel * share < 2 || random.chance(0.45))) return use(random.recent(known));
  return scope.make(array(size, chooseElement(scope, scope.room / Math.max(1, size.most), false)), share);
}

/** A size for an array of `element`, if there is room for one. */
export function chooseOuterSize(scope: Scope, element: Type): Size | undefined {
  const room = scope.room / volume(element);
  return scope.canNest && room >= 2 && isRegular(element) ? chooseSize(scope, room) : undefined;
}
