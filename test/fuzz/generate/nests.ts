// The nests that have optimisations of their own, and that chance alone would seldom build.

import { code, text, type Expr, type Part } from "../syntax.js";
import { array, I32, isGroup, isRegular, volume, type ArrayType, type Size, type Type } from "../types.js";
import { chooseExactSize, chooseNumber } from "./choose.js";
import { existing } from "./general.js";
import { admitted, chooseOperator, foldOptions, operatorArguments } from "./operators.js";
import { blend } from "./scalars.js";
import type { Name, Rule, Scope } from "./scope.js";

/** Their bodies are short, so these nests may run more often than others. */
const EXTRA_ROOM = 2;

/** An array of numbers with these sizes: an argument if there is one, as tiling starts from memory. */
function operand(scope: Scope, sizes: readonly Size[]): Expr {
  const type = sizes.reduceRight<Type>((row, size) => array(size, row), chooseNumber(scope));
  return (scope.random.chance(0.7) && existing(scope, type)) || scope.make(type, 0.2);
}

function neighbour({ random }: Scope, index: string, { exact: length }: Size): string {
  const by = random.pick([1, 1, 1, 2, 5]);
  return random.pick([
    index,
    `${index}.sub(${by}).max(0)`,
    `${index}.add(${by}).min(${length}.sub(1))`,
    `${index}.${random.pick(["add", "sub"])}(${by}).clamp(0, ${length}.sub(1))`,
    `${index}.${random.pick(["add", "sub"])}(${by}).mod(${length})`,
    `select(${index}.ge(${by}), ${index}.sub(${by}), ${index})`,
  ]);
}

/** Reads near the element, and now and then under a guard in place of a clamp. */
function reading(scope: Scope, grid: string, indices: readonly Name[], sizes: readonly Size[]): string {
  const at = (places: readonly string[]): string => grid + places.map((place) => `.get(${place})`).join("");
  const here = indices.map((index) => index.code);
  if (scope.random.chance(0.8)) return at(here.map((index, k) => neighbour(scope, index, sizes[k])));
  const k = scope.random.between(0, sizes.length - 1);
  const [next, test] = scope.random.pick([
    [`${here[k]}.add(1)`, `${here[k]}.${scope.dares() ? "le" : "lt"}(${sizes[k].exact}.sub(1))`],
    [`${here[k]}.sub(1)`, `${here[k]}.${scope.dares() ? "ge" : "gt"}(0)`],
  ]);
  return `cond(${test}, () => ${at(here.with(k, next))}, () => ${at(here)})`;
}

const levelsOf = (type: Type): Size[] =>
  type.kind === "array" ? [type.size, ...levelsOf(type.element)] : [];
const innermost = (type: Type): Type => (type.kind === "array" ? innermost(type.element) : type);

export const stencil: Rule<ArrayType> = (scope, type) => {
  const [sizes, cell] = [levelsOf(type), innermost(type)];
  if (!isRegular(type) || cell.kind !== "scalar") return undefined;
  const source = scope.random.chance(0.5)
    ? (existing(scope, type) ?? scope.make(type, 0.4))
    : operand(scope, sizes);
  return scope.bind(type, source, (inner, grid) => {
    const indices = sizes.map(() => inner.fresh(I32));
    const reads = Array.from({ length: inner.random.between(2, 5) }, () =>
      reading(inner, grid.code, indices, sizes),
    );
    const value = blend(
      inner,
      reads.map((read) => code(innermost(source.type))`${read}`),
      cell,
    );
    const nest = (body: Part[], size: Size, k: number): Part[] =>
      text`tabulate(${size.exact!}, (${indices[k].code}) => ${body})`;
    return code(type)`${sizes.reduceRight(nest, [value])}`;
  });
};

/** Reduces the pairs of two rows with any operator. */
function product(scope: Scope, type: Type, left: Name<ArrayType>, right: Name<ArrayType>): Expr {
  const operator = chooseOperator(scope, type, { count: left.type.size.most, commutes: false });
  const [x, y] = [scope.fresh(left.type.element), scope.fresh(right.type.element)];
  const term = blend(
    scope,
    [x, y].map((name) => code(name.type)`${name.code}`),
    operator.input,
  );
  const terms = scope.random.chance(0.7)
    ? text`zip(${left.code}, ${right.code}).map(([${x.code}, ${y.code}]) => ${term})`
    : text`${left.code}.map((${x.code}, i) => ((${y.code}) => ${term})(${right.code}.get(i)))`;
  return code(type)`${admitted(operator, terms)}.reduce(${operatorArguments(operator)}${foldOptions(scope)})`;
}

const isFlat = (type: Type): boolean => (isGroup(type) ? type.items.every(isFlat) : type.kind === "scalar");

/** Each row of one matrix against each column of another. */
export const matrixProduct: Rule<ArrayType> = (scope, type) => {
  const { size: rows, element: row } = type;
  if (row.kind !== "array" || !isRegular(type) || !isFlat(row.element)) return undefined;
  const depth = chooseExactSize(
    scope,
    Math.min((EXTRA_ROOM * scope.room) / volume(type), scope.room / Math.max(1, rows.most, row.size.most)),
  );
  const isTransposed = scope.random.chance(0.6);
  const left = operand(scope, [rows, depth]);
  const right = operand(scope, isTransposed ? [depth, row.size] : [row.size, depth]);
  return scope.bind(type, right, (inner, matrix) => {
    const [across, down] = [left, right].map((side) => inner.fresh(array(depth, innermost(side.type))));
    const columns = isTransposed ? `${matrix.code}.transpose()` : matrix.code;
    const cell = product(inner.repeated(volume(type)), row.element, across, down);
    return code(type)`${left}.map((${across.code}) => ${columns}.map((${down.code}) => ${cell}))`;
  });
};

/** Each element against every element of another array, as in a simulation of bodies. */
export const allPairs: Rule<ArrayType> = (scope, type) => {
  if (!type.size.exact || !isFlat(type.element)) return undefined;
  const size = chooseExactSize(scope, Math.min(1, EXTRA_ROOM / volume(type)) * scope.room);
  const operator = chooseOperator(scope.repeated(type.size.most), type.element, {
    count: size.most,
    commutes: false,
  });
  const own = operand(scope, [type.size]);
  return scope.bind(type, operand(scope, [size]), (inner, others) => {
    const [x, y] = [own.type, others.type].map((side) => inner.fresh(innermost(side)));
    const term = blend(
      inner,
      [x, y].map((name) => code(name.type)`${name.code}`),
      operator.input,
    );
    const terms = admitted(operator, text`${others.code}.map((${y.code}) => ${term})`);
    const total = text`${terms}.reduce(${operatorArguments(operator)}${foldOptions(scope)})`;
    return code(type)`${own}.map((${x.code}) => ${total})`;
  });
};
