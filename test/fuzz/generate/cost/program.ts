// Generates a program round one shape on which a compiler may easily lose more than a constant factor.

import type { Random } from "../../random.js";
import { code, text, type Expr } from "../../syntax.js";
import { array, fixed, I32 } from "../../types.js";
import { DIMENSIONS, generate, type Lengths, type Program } from "../program.js";
import { Scope, type Setting } from "../scope.js";
import { appends, chain, elseIfChain } from "./chains.js";
import { cheap, coin, dimensions, total, vector } from "./parts.js";
import { producerAndReader, seldomNeeded } from "./readers.js";
import { smallRounds, unevenRows } from "./rows.js";
import { tableLoop } from "./tables.js";

type Shape = (scope: Scope) => Expr;

const SHAPES: readonly (readonly [weight: number, shape: Shape])[] = [
  [8, tableLoop],
  [4, producerAndReader],
  [1.5, seldomNeeded],
  [2.5, unevenRows],
  [1, smallRounds],
  [6, chain],
  [1, elseIfChain],
  [1, appends],
];

/** The shape alone, or inside maps, loops and branches, each of which compiles it in another way. */
function placed(scope: Scope, shape: Shape, depth: number): Expr {
  const { random } = scope;
  const inside = (inner: Scope): Expr => placed(inner, shape, depth - 1);
  const few = { most: 5, exact: `${scope.scalarParameter().code}.and(3).add(2)` };
  const inMap = (): Expr => {
    const size = random.pick([few, few, fixed(2), dimensions(scope)[2]]);
    const index = { ...scope.fresh(I32), below: size.exact };
    const value = inside(scope.knowing(index));
    const isRow = value.type.kind === "array" && dimensions(scope).includes(value.type.size);
    const element = isRow && random.chance(0.5) ? value : total(value);
    return code(array(size, element.type))`tabulate(${size.exact!}, (${index.code}) => ${element})`;
  };
  const inLoop = (): Expr => {
    const state = scope.fresh(I32);
    const round = text`(${state.code}) => ${total(inside(scope.knowing(state)))}.add(${state.code})`;
    return code(I32)`loop(${few.exact}, ${cheap(scope)}, ${round})`;
  };
  const inBranch = (): Expr =>
    code(I32)`cond(${coin(scope)}.or(${few.exact}.ne(5)), () => ${total(inside(scope))}, () => i32(0))`;
  return depth === 0 ? shape(scope) : random.pick([inMap, inMap, inMap, inMap, inLoop, inBranch])();
}

export function generateCostProgram(random: Random, lengths: Lengths): Program {
  let names = 0;
  const setting: Setting = {
    random,
    generate,
    scalars: ["i32"],
    risky: false,
    inexact: false,
    laws: "vouched",
    freshName: () => `v${names++}`,
  };
  const sizes = DIMENSIONS.map((exact) => ({ exact, most: lengths[exact] }));
  const empty = new Scope(setting, { names: [], sizes, trips: 1, depth: 0, fuel: 0 });
  const parameters = [...sizes.map(vector), I32].map((type) => empty.fresh(type));
  const body = placed(
    empty.knowing(...parameters),
    random.weighted(SHAPES),
    random.pick([0, 0, 0, 1, 1, 1, 2]),
  );
  return { parameters, body, inexact: false, laws: "vouched", steps: 4 };
}
