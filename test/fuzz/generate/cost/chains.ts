// Programs that repeat one step `steps` times, by a JavaScript loop. Their code and their work must be linear in that.

import { code, text, type Expr } from "../../syntax.js";
import { array, I32, type ArrayType, type Type } from "../../types.js";
import { use, type Name, type Scope } from "../scope.js";
import { cheap, coin, dimensions, filled, folded, indexInto, peek, total, vector } from "./parts.js";

const EACH_STEP = "[...Array(steps).keys()]";

/** The same shape, from one or more reads of the array. */
function remade(scope: Scope, last: Name<ArrayType>): Expr {
  const { code: xs, type } = last;
  const each = (value: (scope: Scope, x: Name) => Expr): Expr =>
    code(type)`${xs}.map(${scope.overElements(use(last), value)})`;
  if (type.element.kind === "array") return each((inner, row) => step(inner, row, 1));
  return scope.random.pick([
    () => each((inner, x) => code(I32)`${x.code}.xor(${cheap(inner)})`),
    () => each((inner, x) => code(I32)`${x.code}.add(${peek(inner, last)}).xor(${peek(inner, last)})`),
    () =>
      scope.bind(type, total(use(last)), (_, sum) => each((__, x) => code(I32)`${x.code}.xor(${sum.code})`)),
    () => each((inner, x) => code(I32)`${x.code}.add(${privateArray(inner, x)})`),
    () =>
      code(
        type,
      )`zip(${xs}, ${xs}.${scope.random.pick(["reverse()", "rotate(1)"])}).map(([x, y]) => x.sub(y))`,
    () => code(type)`${xs}.slice(1).concat(arrayOf(${peek(scope, last)}))`,
    () => code(type)`${xs}.slice(2).concat(${xs}.slice(0, 2))`,
    () => code(type)`${xs}.scan(add, 0)`,
    () => code(type)`${xs}.with(${indexInto(scope, type.size)}, ${peek(scope, last)}.add(1))`,
  ])();
}

/** From an array whose size depends on the data, so that the room for it cannot be foreseen. */
function privateArray(scope: Scope, x: Name): Expr {
  const length = `${x.code}.and(7).add(${scope.random.pick([2, 70, 300])})`;
  return folded(
    scope,
    code(vector({ most: 307 }))`loop(2, iota(${length}), (xs, i) => xs.with(xs.get(i), i))`,
  );
}

function step(scope: Scope, last: Name, depth: number): Expr {
  const { type } = last;
  const { random } = scope;
  const inner = (): Expr => step(scope, last, depth - 1);
  const otherwise = (): Expr => (random.chance(0.6) ? use(last) : inner());
  const changed = (): Expr =>
    type.kind === "array"
      ? remade(scope, last as Name<ArrayType>)
      : code(
          type,
        )`${last.code}.${random.pick(["mul(3)", `mul(${last.code})`])}.add(${cheap(scope.knowing(last))})`;
  return random.weighted([
    [3, changed],
    [depth, () => code(type)`cond(${coin(scope)}, () => ${inner()}, () => ${otherwise()})`],
    [depth / 2, () => code(type)`select(${coin(scope)}, ${inner()}, ${otherwise()})`],
    [depth / 2, () => scope.bind(type, inner(), (_, next) => step(scope, next, depth - 1))],
    [depth, () => scope.knowing(last).with({ fuel: 6 }).make(type)],
  ])();
}

/** The number of a step is a constant in each. */
function numbered(scope: Scope): [number: string, scope: Scope] {
  const number = scope.setting.freshName();
  const own = scope.nearestScalar().code;
  return [
    number,
    scope.knowing({ code: `i32(${number})`, type: I32 }, { code: `${own}.shr(${number})`, type: I32 }),
  ];
}

function chooseState(scope: Scope): Type {
  const [n, m, k] = dimensions(scope);
  return scope.random.pick([I32, vector(m), vector(m), vector(k), vector(n), array(k, vector(m))]);
}

export function chain(scope: Scope): Expr {
  const last = scope.fresh(chooseState(scope));
  const [number, inner] = numbered(scope);
  const next = text`(${last.code}, ${number}) => ${step(inner, last, 2)}`;
  return code(last.type)`${EACH_STEP}.reduce(${next}, ${filled(scope, last.type)})`;
}

/** Each case stands in the last one's other branch. */
export function elseIfChain(scope: Scope): Expr {
  const type = chooseState(scope);
  return scope.bind(type, filled(scope, type), (outer, given) => {
    const rest = outer.setting.freshName();
    const [number, inner] = numbered(scope);
    const test = `${scope.nearestScalar().code}.and(15).eq(${number})`;
    const link = text`(${rest}, ${number}) => () => cond(${test}, () => ${step(inner, given, 1)}, ${rest})`;
    return code(type)`${EACH_STEP}.reduce(${link}, () => ${use(given)})()`;
  });
}

/** An array that gets longer at each step. */
export function appends(scope: Scope): Expr {
  const [, m] = dimensions(scope);
  const last = scope.fresh(vector({ most: Infinity }));
  const [number, inner] = numbered(scope);
  const more = inner.random.chance(0.5)
    ? text`arrayOf(${peek(inner, last)}.add(${cheap(inner)}))`
    : text`${filled(inner, vector(m))}`;
  const longer = inner.random.pick([text`${last.code}.concat(${more})`, text`${more}.concat(${last.code})`]);
  const next = inner.random.chance(0.7)
    ? longer
    : text`cond(${coin(inner)}, () => ${longer}, () => ${last.code})`;
  const all = code(
    last.type,
  )`${EACH_STEP}.reduce((${last.code}, ${number}) => ${next}, ${filled(scope, vector(m))})`;
  return folded(scope, all);
}
