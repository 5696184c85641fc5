// Generates a whole program: its parameters, some shared values, and its results.

import type { ScalarName } from "../../../src/ir/scalars.js";
import type { Random } from "../random.js";
import { group, type Expr } from "../syntax.js";
import { array, I32, isGroup, ragged, scalar, tuple, upTo, type Size, type Type } from "../types.js";
import { arrayLeaf, arrayRules, RAGGED_RULES } from "./arrays.js";
import { chooseElement, chooseType } from "./choose.js";
import { everyCount } from "./counting.js";
import { existing, generalRules } from "./general.js";
import { scalarLeaf, scalarRules } from "./scalars.js";
import { Scope, type Laws, type Name, type Rules } from "./scope.js";
import { witness } from "./witnesses.js";

export const DIMENSIONS = ["n", "m", "k"] as const;
export type Lengths = Readonly<Record<(typeof DIMENSIONS)[number], number>>;

export interface Program {
  /** The first three are vectors of the three dimensions. */
  readonly parameters: readonly Name[];
  readonly body: Expr;
  /** Whether its floats round, so that its results cannot be compared with the reference's. */
  readonly inexact: boolean;
  readonly laws: Laws;
  /** How long its chains are, if it has any. */
  readonly steps?: number;
}

/** What kind of programs to make. */
export interface Recipe {
  readonly f64: boolean;
  /** Makes every program ten times the usual size. Otherwise a few are. */
  readonly large?: boolean;
}

const LARGE_SHARE = 0.01;
const INEXACT_SHARE = 0.15;
const SWEEP_SHARE = 0.03;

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

export function generate(scope: Scope, type: Type): Expr {
  if (scope.state.fuel < scope.random.fraction()) return leaf(scope, type);
  const rules = [...rulesFor(type), ...generalRules(type)] as unknown as Rules<Type>;
  for (;;) {
    const made = scope.random.weighted(rules)(scope, type);
    if (made) return made;
  }
}

/** A few scalar types for one program, so that its values often meet. */
function chooseScalars(random: Random, f64: boolean, inexact: boolean): ScalarName[] {
  if (inexact) return ["i32", "f32", "f32", f64 ? random.pick(["f32", "f64"]) : "f32"];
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
  // Sums round differently only where rows are long and their elements vary.
  const floats = [array(n, array(m, scalar("f32", 8))), array(m, array(n, scalar("f32", 8)))];
  if (scope.setting.inexact) extras.push(...floats.filter((type) => scope.affords(type)));
  const vectors = [n, m, k].map((size) => array(size, element()));
  return [...vectors, I32, ...extras].map((type) => scope.fresh(type));
}

function result(scope: Scope, share: number): Expr {
  const { random, setting, state } = scope;
  if (setting.inexact && random.chance(0.6)) return witness(scope.with({ fuel: state.fuel * share }));
  return random.chance(SWEEP_SHARE) ? everyCount(scope) : scope.make(chooseType(scope, true), share);
}

/** Shared values, and results that may use them. Each further stage may use the shared values of all before. */
function stages(scope: Scope, count: number, earlier: readonly Expr[] = []): Expr {
  if (count === 0)
    return earlier.length === 1 ? earlier[0] : group(tuple(...earlier.map(({ type }) => type)), earlier);
  return withShared(scope, scope.random.pick([0, 0, 1, 1, 2]), (inner) => {
    const length = inner.random.pick([1, 1, 2, 2, 3]);
    const results = Array.from({ length }, () => result(inner, 1 / Math.sqrt(length)));
    return stages(inner, count - 1, [...earlier, ...results]);
  });
}

function withShared(scope: Scope, count: number, rest: (scope: Scope) => Expr): Expr {
  if (count === 0) return rest(scope);
  const value = scope.make(chooseType(scope), 0.4);
  const name = scope.fresh(value.type);
  const body = withShared(scope.knowing(name), count - 1, rest);
  return { type: body.type, binds: name.code, parts: [value, body] };
}

/** A program that is quick for dimensions up to `lengths`. */
export function generateProgram(random: Random, lengths: Lengths, { f64, large }: Recipe): Program {
  let names = 0;
  const inexact = random.chance(INEXACT_SHARE);
  // Trying operators takes as long as compiling them, so most programs vouch for theirs.
  const laws = random.weighted<Laws>([
    [8, "vouched"],
    [1, "kept"],
    [inexact ? 0 : 1, "broken"],
  ]);
  const setting = {
    random,
    generate,
    scalars: chooseScalars(random, f64, inexact),
    risky: !inexact && random.chance(0.14),
    inexact,
    laws,
    freshName: (): string => `v${names++}`,
  };
  // A large program is deep, or long, or some of each.
  const isLarge = random.chance(LARGE_SHARE) || large;
  const [depth, length] = isLarge
    ? random.pick([
        [16, 1],
        [4, 4],
        [1, 10],
      ])
    : [1, 1];
  const sizes = DIMENSIONS.map((exact) => ({ exact, most: lengths[exact] }));
  const fuel = depth * random.pick([5, 8, 10, 12, 16, 22]);
  const empty = new Scope(setting, { names: [], sizes, trips: 1, depth: 0, fuel });
  const parameters = chooseParameters(empty, sizes);
  return { parameters, body: stages(empty.knowing(...parameters.toReversed()), length), inexact, laws };
}
