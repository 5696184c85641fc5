// Loops that change a little of a large table in each round. Any copy of the table makes them quadratic.

import { code, text, type Expr } from "../../syntax.js";
import { array, fixed, I32, type ArrayType, type Size } from "../../types.js";
import { use, type Name, type Scope } from "../scope.js";
import { cheap, coin, dimensions, filled, indexInto, peek, vector } from "./parts.js";

/** One point of a round. Older versions of the table are out of reach, but not the views that were taken of them. */
interface Round {
  readonly scope: Scope;
  readonly table: Name<ArrayType>;
  /** Of the table's type, and never changed. */
  readonly other: Name<ArrayType>;
  readonly views: readonly Name[];
  /** How many more loops and branches may nest. */
  readonly depth: number;
}

/** A name for part of the table, or for all of it. */
function view({ scope, table, other }: Round): Expr {
  const { code: t, type } = table;
  const few = scope.random.between(1, 3);
  const start = (): Expr => code(I32)`${indexInto(scope, type.size)}.min(${t}.length.sub(${few}))`;
  const element = (of: string): Expr => code(type.element)`${of}.get(${indexInto(scope, type.size)})`;
  const either = (a: Expr, b: Expr): Expr =>
    scope.random.chance(0.5)
      ? code(a.type)`select(${coin(scope)}, ${a}, ${b})`
      : code(a.type)`cond(${coin(scope)}, () => ${a}, () => ${b})`;
  const part = array(fixed(few), type.element);
  return scope.random.pick([
    () => element(t),
    () => element(t),
    () => code(part)`((from) => ${t}.slice(from, from.add(${few})))(${start()})`,
    () => filled(scope, part, (inner) => peek(inner, table)),
    () => either(element(t), element(scope.random.pick([t, other.code]))),
    () =>
      code(
        I32,
      )`((chosen) => ${peek(scope, { code: "chosen", type }).parts})(${either(use(table), use(other))})`,
  ])();
}

function scalarFrom({ scope, table, views }: Round, within: Scope = scope): Expr {
  const source = views.length > 0 && scope.random.chance(0.85) ? scope.random.recent(views) : table;
  return code(I32)`${peek(within, source)}.add(${cheap(within)})`;
}

function elementFrom(round: Round, scope: Scope = round.scope): Expr {
  return filled(scope, round.table.type.element, (inner) => scalarFrom(round, inner));
}

/** `scatter` or `reduceByIndex` of a few elements. Writes may collide, since only their cost is judged. */
function fewWrites(round: Round): Expr {
  const { scope, table } = round;
  const { code: t, type } = table;
  const few = fixed(scope.random.between(1, 3));
  const indices = filled(scope, vector(few), (inner) => code(I32)`${indexInto(inner, type.size)}`);
  const values = text`tabulate(${few.exact!}, ${scope.overIndices(few, (inner) => elementFrom(round, inner))})`;
  if (scope.random.chance(0.6)) return code(type)`${t}.scatter(${indices}, ${values})`;
  const sum =
    type.element.kind === "array"
      ? `(a, b) => zip(a, b).map(([x, y]) => x.add(y)), replicate(${type.element.size.exact}, i32(0))`
      : "add, 0";
  return code(type)`${t}.reduceByIndex(${sum}, ${indices}, ${values})`;
}

function oneScalar(round: Round): Expr {
  const { scope, table } = round;
  const { code: t, type } = table;
  const at = indexInto(scope, type.size);
  if (type.element.kind !== "array") return code(type)`${t}.with(${at}, ${scalarFrom(round)})`;
  const row = text`${t}.get(at).with(${indexInto(scope, type.element.size)}, ${scalarFrom(round)})`;
  return code(type)`((at) => ${t}.with(at, ${row}))(${at})`;
}

function rounds(round: Round, count: Size, start: Expr): Expr {
  const { scope, depth } = round;
  const [table, index] = [scope.fresh(round.table.type), { ...scope.fresh(I32), below: count.exact }];
  const inner = { ...round, scope: scope.knowing(index), table, depth: depth - 1 };
  const body = sequence(inner, scope.random.between(1, 2 + depth));
  const [t, i] = [table.code, index.code];
  if (scope.random.chance(0.8))
    return code(table.type)`loop(${count.exact!}, ${start}, (${t}, ${i}) => ${body})`;
  const step = text`([${t}, ${i}]) => [${body}, ${i}.add(1)]`;
  return code(table.type)`loopWhile([${start}, i32(0)], ([, i]) => i.lt(${count.exact!}), ${step})[0]`;
}

function write(round: Round): Expr {
  const { scope, table, depth } = round;
  const { code: t, type } = table;
  const branch = (): Expr => sequence({ ...round, depth: depth - 1 }, scope.random.between(1, 2));
  const width = type.element.kind === "array" ? type.element.size : fixed(3);
  return scope.random.weighted([
    [3, () => oneScalar(round)],
    [2, () => code(type)`${t}.with(${indexInto(scope, type.size)}, ${elementFrom(round)})`],
    [2, () => fewWrites(round)],
    [depth, () => code(type)`cond(${coin(scope)}, () => ${branch()}, () => ${use(table)})`],
    [depth / 2, () => code(type)`cond(${coin(scope)}, () => ${branch()}, () => ${branch()})`],
    [2 * depth, () => rounds(round, width, use(table))],
  ])();
}

/** Views and writes in any order, ending with a write. */
function sequence(round: Round, length: number): Expr {
  if (length <= 1) return write(round);
  const isView = round.scope.random.chance(0.65);
  const value = isView ? view(round) : write(round);
  const name = round.scope.fresh(value.type);
  const next = isView ? { views: [...round.views, name] } : { table: name as Name<ArrayType> };
  return {
    type: round.table.type,
    binds: name.code,
    parts: [value, sequence({ ...round, ...next }, length - 1)],
  };
}

export function tableLoop(scope: Scope): Expr {
  const [n, , k] = dimensions(scope);
  const type = array(n, scope.random.pick([I32, I32, vector(fixed(2)), vector(fixed(4)), vector(k)]));
  const other = scope.fresh(type);
  const loop = rounds({ scope, table: other, other, views: [], depth: 2 }, n, filled(scope, type));
  return { type, binds: other.code, parts: [filled(scope, type), loop] };
}
