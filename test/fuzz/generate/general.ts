// Rules that make a value of any type.

import { accessor, code, text, type Expr } from "../syntax.js";
import { array, BOOL, fits, hasRows, I32, isGroup, tuple, volume } from "../types.js";
import type { ArrayType, GroupType, Size, Type } from "../types.js";
import { assertion, idleAssertion } from "./assertions.js";
import { chooseExactSize, chooseOuterSize, chooseScalar, chooseType } from "./choose.js";
import { atSomeIndex } from "./indexing.js";
import { admitted, chooseOperator, foldOptions, operatorArguments } from "./operators.js";
import { use, type Rule, type Rules, type Scope } from "./scope.js";

export const existing: Rule<Type> = ({ random, state }, type) => {
  const known = state.names.filter((name) => fits(name.type, type));
  return known.length > 0 ? use(random.recent(known)) : undefined;
};

const shared: Rule<Type> = (scope, type) =>
  scope.bind(type, scope.make(chooseType(scope), 0.45), (inner) => inner.make(type, 0.55));

/** Names a size that depends on the data. */
const computedSize: Rule<Type> = (scope, type) => {
  if (!scope.canNest) return undefined;
  const most = Math.min(Math.floor(scope.room), scope.random.pick([3, 6, 9, 20, 70]));
  const size = { most, exact: scope.setting.freshName() };
  const rest = scope.with({ sizes: [...scope.state.sizes, size, size] }).make(type, 0.9);
  return code(type)`((${size.exact}) => ${rest})(${scope.make(I32, 0.1)}.mod(${most + 1}))`;
};

const branch: Rule<Type> = (scope, type) =>
  code(
    type,
  )`cond(${scope.make(BOOL, 0.2)}, () => ${scope.make(type, 0.45)}, () => ${scope.make(type, 0.35)})`;

const selection: Rule<Type> = (scope, type) =>
  code(type)`select(${scope.make(BOOL, 0.2)}, ${scope.make(type, 0.4)}, ${scope.make(type, 0.4)})`;

/** Makes the next state from the last, where chance alone would often ignore it. */
function nextState(scope: Scope, state: string, type: Type): Expr {
  const isNumber = type.kind === "scalar" && type.name !== "bool" && type.limit === 0;
  if (isNumber && scope.random.chance(0.6)) return code(type)`${state}.mul(3).add(${scope.make(type, 0.6)})`;
  return scope.make(type, 0.65);
}

const countedLoop: Rule<Type> = (scope, type) => {
  const room = scope.room / volume(type);
  if (room < 3) return undefined;
  const rounds: Size = scope.random.chance(0.5)
    ? chooseExactSize(scope, hasRows(type) ? 6 : room)
    : { most: 4 };
  const count = rounds.exact ?? text`${scope.make(I32, 0.1)}.mod(6).sub(1)`;
  const [state, index] = [scope.fresh(type), { ...scope.fresh(I32), below: rounds.exact }];
  const inner = scope.with({ trips: scope.state.trips * Math.max(1, rounds.most) }).knowing(index, state);
  const step = nextState(inner, state.code, type);
  return code(type)`loop(${count}, ${scope.make(type, 0.25)}, (${state.code}, ${index.code}) => ${step})`;
};

const whileLoop: Rule<Type> = (scope, type) => {
  if (scope.room / volume(type) < 4) return undefined;
  const [counter, state] = [scope.fresh(I32), scope.fresh(type)];
  const inner = scope.with({ trips: scope.state.trips * 4 }).knowing(counter, state);
  const [k, both] = [counter.code, `([${counter.code}, ${state.code}])`];
  const start = text`[${scope.make(I32, 0.05)}.and(3), ${scope.make(type, 0.2)}]`;
  const test = text`${both} => ${k}.lt(4).and(${k}.lt(2).or(${inner.make(BOOL, 0.15)}))`;
  return code(
    type,
  )`loopWhile(${start}, ${test}, ${both} => [${k}.add(1), ${nextState(inner, state.code, type)}])[1]`;
};

const projection: Rule<Type> = (scope, type) => {
  const other = scope.random.pick([type, type, BOOL, chooseScalar(scope), chooseType(scope)]);
  if (isGroup(type)) return undefined;
  const pair: GroupType = tuple(other, type);
  return code(type)`${scope.make(pair)}${accessor(pair, 1)}`;
};

const element: Rule<Type> = (scope, type) => {
  const known = scope.state.names.filter((name) => hasRows(name.type) && fits(name.type.element, type));
  const size = chooseOuterSize(scope, type);
  const source =
    known.length > 0 && scope.random.chance(0.6)
      ? use(scope.random.recent(known))
      : size && scope.make(array(size, type), 0.7);
  if (!source) return undefined;
  return scope.bind<ArrayType>(type, source, (inner, xs) =>
    atSomeIndex(
      inner,
      type,
      xs.type.size,
      (_, i) => code(type)`${xs.code}.get(${i})`,
      (s) => s.make(type, 0),
    ),
  );
};

const reduction: Rule<Type> = (scope, type) => {
  const size = chooseOuterSize(scope, type);
  if (!size) return undefined;
  const operator = chooseOperator(scope, type, { count: size.most, commutes: false });
  const options = foldOptions(scope, operator.commutes && scope.random.chance(0.3) && "commutative");
  const values = admitted(operator, scope.make(array(size, operator.input)));
  return code(type)`${values}.reduce(${operatorArguments(operator)}${options})`;
};

export function generalRules(type: Type): Rules<Type> {
  return [
    [3, shared],
    [1, computedSize],
    [2, branch],
    [type.kind === "scalar" ? 2 : 0.3, selection],
    [0.3, assertion],
    [2.5, idleAssertion],
    [2, countedLoop],
    [0.8, whileLoop],
    [1.5, projection],
    [hasRows(type) ? 1 : 3, element],
    [isGroup(type) ? 12 : hasRows(type) ? 1.5 : 4, reduction],
  ];
}
