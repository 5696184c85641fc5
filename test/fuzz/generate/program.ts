// Generates a whole program: its parameters, some shared values, and its results.

import type { ScalarName } from "../../../src/ir/scalars.js";
import type { Random } from "../random.js";
import { group, type Expr } from "../syntax.js";
import { array, I32, isGroup, ragged, scalar, tuple, upTo, type Size, type Type } from "../types.js";
import { arrayLeaf, arrayRules, RAGGED_RULES } from "./arrays.js";
import { chooseElement, chooseType } from "./choose.js";
import { existing, generalRules } from "./general.js";
import { scalarLeaf, scalarRules } from "./scalars.js";
import { Scope, type Name, type Rules } from "./scope.js";

export const DIMENSIONS = ["n", "m", "k"] as const;
export type Lengths = Readonly<Record<(typeof DIMENSIONS)[number], number>>;

export interface Program {
  /** The first three are vectors of the three dimensions. */
  readonly parameters: readonly Name[];
  readonly body: Expr;
}

function leaf(scope: Scope, type: Type): Expr {
  if (type.kind === "scalar") return scalarLeaf(scope, type);
  if (!isGroup(type)) return arrayLeaf(scope, type);
  return (
    existing(scope, type) ??
    group(
      type,
      type.items.map((item) => scope.make(item, 0)),
    )
  );
}

function rulesFor(type: Type): Rules<never> {
  if (type.kind === "scalar") return scalarRules(type);
  if (type.kind === "array") return arrayRules(type);
  if (type.kind === "ragged") return RAGGED_RULES;
  return [
    [
      25,
      (scope) =>
        group(
          type,
          type.items.map((item) => scope.make(item, 1 / type.items.length)),
        ),
    ],
  ];
}

function generate(scope: Scope, type: Type): Expr {
  if (scope.state.fuel < scope.random.fraction()) return leaf(scope, type);
  const rules = [...rulesFor(type), ...generalRules(type)] as unknown as Rules<Type>;
  for (;;) {
    const made = scope.random.weighted(rules)(scope, type);
    if (made) return made;
  }
}

/** A few scalar types for one program, so that its values often meet. */
function chooseScalars(random: Random, f64: boolean): ScalarName[] {
  const others: ScalarName[] = [
    "i8",
    "i16",
    "i64",
    "u8",
    "u16",
    "u32",
    "u64",
    "bool",
    "f32",
    f64 ? "f64" : "f32",
  ];
  return [
    "i32",
    "i32",
    random.pick(["i32", "f32"]),
    ...Array.from({ length: random.between(0, 3) }, () => random.pick(others)),
  ];
}

function chooseParameters(scope: Scope, [n, m, k]: readonly Size[]): Name[] {
  const { random } = scope;
  const number = (): Type => scalar(random.pick(scope.setting.scalars), 8);
  const element = (): Type => (random.chance(0.8) ? number() : chooseElement(scope, 1, true));
  const rows = random.pick([n, m]);
  const width = upTo(Math.min(random.pick([3, 9, 40, 600]), scope.room / rows.most));
  const extras = [
    array(n, number()),
    array(n, array(m, element())),
    array(m, array(k, number())),
    array(m, array(n, number())),
    array(n, array(m, array(k, number()))),
    ragged(rows, array(width, element())),
  ].filter((type) => scope.affords(type) && random.chance(0.35));
  const vectors = [n, m, k].map((size) => array(size, element()));
  return [...vectors, I32, ...extras].map((type) => scope.fresh(type));
}

function results(scope: Scope, sharedValues: number): Expr {
  if (sharedValues > 0) {
    const value = scope.make(chooseType(scope), 0.4);
    const name = scope.fresh(value.type);
    const rest = results(scope.knowing(name), sharedValues - 1);
    return { type: rest.type, binds: name.code, parts: [value, rest] };
  }
  const count = scope.random.pick([1, 1, 2, 2, 3]);
  const items = Array.from({ length: count }, () =>
    scope.make(chooseType(scope, true), 1 / Math.sqrt(count)),
  );
  return count === 1 ? items[0] : group(tuple(...items.map(({ type }) => type)), items);
}

/** A program that is quick for dimensions up to `lengths`. */
export function generateProgram(random: Random, lengths: Lengths, f64: boolean): Program {
  let names = 0;
  const setting = {
    random,
    generate,
    scalars: chooseScalars(random, f64),
    risky: random.chance(0.12),
    freshName: (): string => `v${names++}`,
  };
  const sizes = DIMENSIONS.map((exact) => ({ exact, most: lengths[exact] }));
  const fuel = random.pick([5, 8, 10, 12, 16, 22]);
  const empty = new Scope(setting, { names: [], sizes, trips: 1, depth: 0, fuel });
  const parameters = chooseParameters(empty, sizes);
  return {
    parameters,
    body: results(empty.knowing(...parameters.toReversed()), random.pick([0, 0, 1, 1, 2])),
  };
}
