// Lawful operators on scalars: the plain ones, and those that loop, read arrays or can fail.

import { BYTES, isFloat, isInteger, isSigned, toScalar, type ScalarValue } from "../../../src/ir/scalars.js";
import { literal, tableOf } from "../syntax.js";
import { scalar, type ArrayType, type ScalarType, type Type } from "../types.js";
import { neutralScalar } from "./neutrals.js";
import type { Name, Scope } from "./scope.js";

/** A value goes in as an element, or as what a bin of `reduceByIndex` holds at first. */
export type Role = "element" | "bin";

export interface Operator {
  /** What may go in, for the result to have the type asked for. */
  readonly input: Type;
  readonly neutral: string;
  /** The neutral element, if it is a constant scalar. */
  readonly constant?: ScalarValue;
  readonly commutes: boolean;
  /** Where the laws hold only on some values of `input`: makes any value one of those. */
  readonly admit?: (value: string, role: Role) => string;
  apply(a: string, b: string): string;
}

/** An operator must combine up to `count` values, and perhaps commute. */
export interface Need {
  readonly count: number;
  readonly commutes: boolean;
}

function method(input: ScalarType, name: string, neutral: ScalarValue): Operator {
  return {
    input,
    neutral: literal(input.name, neutral),
    constant: neutral,
    commutes: true,
    apply: (a, b) => `${a}.${name}(${b})`,
  };
}

function keepers(input: ScalarType): Operator[] {
  const keeper = { ...method(input, "add", 0), commutes: false };
  return [
    { ...keeper, apply: (a, b) => `select(${b}.eq(0), ${a}, ${b})` },
    { ...keeper, apply: (a, b) => `cond(${a}.eq(0), () => ${b}, () => ${a})` },
  ];
}

/** As `max` from 0: the neutral element is neutral for the elements, but not for what a bin may hold. */
function bounded({ random }: Scope, type: ScalarType): Operator {
  const name = random.pick(isFloat(type.name) ? ["max", "min"] : ["max", "max", "min", "or", "and"]);
  const bound = isFloat(type.name) ? 0 : random.pick([0, 0, 1, 6, 15]);
  return {
    ...method(type, name, bound),
    admit: (x, role) => (role === "bin" ? x : `${x}.${name}(${bound})`),
  };
}

function plainOperators(scope: Scope, type: ScalarType): Operator[] {
  const bits = BigInt(BYTES[type.name] * 8 - (isSigned(type.name) ? 1 : 0));
  const sum = method(type, "add", 0);
  const offset = `${type.name}(${scope.nearestScalar().code})`;
  return [
    ...[sum, sum, sum, sum],
    method(type, "xor", 0),
    method(type, "mul", 1),
    method(type, "or", 0),
    method(type, "and", toScalar(type.name, -1)),
    method(type, "min", 2n ** bits - 1n),
    method(type, "max", isSigned(type.name) ? -(2n ** bits) : 0),
    { ...sum, apply: (a, b) => `${a}.add(${b}).add(${a}.mul(${b}).mul(2))` },
    { ...sum, neutral: offset, constant: undefined, apply: (a, b) => `${a}.add(${b}).sub(${offset})` },
    ...[bounded(scope, type), bounded(scope, type)],
    ...keepers(type),
  ];
}

function loopingOperators(type: ScalarType): Operator[] {
  const sum = method(type, "add", 0);
  const euclid = (a: string, b: string): string =>
    `loopWhile([${a}, ${b}], ([, q]) => q.ne(0), ([p, q]) => [q, p.rem(q)])[0]`;
  const inHalves = (a: string, b: string): string =>
    `loop(2, ${a}, (p, half) => p.add(select(half.eq(0), ${b}.and(15), ${b}.shr(4).shl(4))))`;
  return [
    { ...sum, admit: (x) => `${x}.and(7).mul(6)`, apply: euclid },
    { ...sum, apply: inHalves },
  ];
}

/** These fail on values that they never meet, such as those of an idle vector lane. */
function partialOperators(scope: Scope, type: ScalarType): Operator[] {
  const sum = method(type, "add", 0);
  const sums = Array.from({ length: 25 }, (_, k) => (Math.floor(k / 5) + k) % 5);
  const lookUp = (a: string, b: string): string =>
    `${tableOf(type.name, sums)}.get(i32(${a}).mul(5).add(i32(${b})))`;
  // A maximum is one of its operands, so whether this fails does not depend on the grouping.
  const most = scope.dares() ? 29 : 31;
  const checked = (a: string, b: string): string =>
    `assert(${a}.le(${most}).and(${b}.le(${most})), "small enough", ${a}.max(${b}))`;
  return [
    { ...sum, admit: (x) => `${x}.mod(5)`, apply: lookUp },
    { ...sum, admit: (x) => `${x}.and(31)`, apply: checked },
    {
      ...method(type, "mul", 1),
      admit: (x) => `${x}.or(1)`,
      apply: (a, b) => `${a}.mul(${b}).add(${b}.div(${b})).sub(1)`,
    },
  ];
}

/** Of two indices into `table`, keeps that of the larger element, or else the lower. -1 stands for none. */
function indexOfLargest(type: ScalarType, table: string): Operator {
  const wins = (a: string, b: string): string =>
    `((p, q) => p.gt(q).or(p.eq(q).and(${a}.lt(${b}))))(${table}.get(${a}), ${table}.get(${b}))`;
  return {
    ...method(type, "max", -1),
    admit: (x) => `${x}.mod(${table}.length.add(1)).sub(1)`,
    apply: (a, b) =>
      `cond(${a}.min(${b}).lt(0), () => ${a}.max(${b}), () => select(${wins(a, b)}, ${a}, ${b}))`,
  };
}

function readingOperators(scope: Scope, type: ScalarType, need: Need): Operator[] {
  const tables = scope.state.names.filter(
    ({ type }) => type.kind === "array" && type.element.kind === "scalar" && type.element.name !== "bool",
  );
  if (tables.length === 0) return [];
  const table = scope.random.recent(tables) as Name<ArrayType>;
  const lessBy = (offset: string): Operator => ({
    input: type,
    neutral: offset,
    commutes: true,
    apply: (a, b) => `${a}.add(${b}).sub(${offset})`,
  });
  const last = `${table.code}.get(${table.code}.length.sub(1))`;
  const isShort = table.type.size.most * need.count <= scope.room;
  return [
    lessBy(`cond(${table.code}.length.gt(0), () => ${type.name}(${last}), () => ${literal(type.name, 0)})`),
    ...(isShort ? [lessBy(`${table.code}.map((p) => ${type.name}(p)).sum()`)] : []),
    ...(type.name === "i32" ? [indexOfLargest(type, table.code), indexOfLargest(type, table.code)] : []),
  ];
}

function integerOperators(scope: Scope, type: ScalarType, need: Need): Operator[] {
  if (scope.random.chance(0.75)) return plainOperators(scope, type);
  return [
    ...loopingOperators(type),
    ...partialOperators(scope, type),
    ...readingOperators(scope, type, need),
  ];
}

function floatOperators(scope: Scope, type: ScalarType, { count }: Need): Operator[] {
  const { inexact } = scope.setting;
  const sum = method(inexact ? type : scalar(type.name, type.limit / Math.max(1, count)), "add", 0);
  const sums = Array<Operator>(inexact ? 15 : type.limit >= count ? 5 : 0).fill(sum);
  const extremes = [method(type, "min", type.limit), method(type, "max", -type.limit)];
  return [...sums, ...extremes, bounded(scope, type), ...keepers(type)];
}

const boolOperators = (type: ScalarType): Operator[] => [
  method(type, "and", true),
  method(type, "or", false),
  method(type, "ne", false),
  method(type, "eq", true),
];

function operatorsOn(scope: Scope, type: ScalarType, need: Need): Operator[] {
  if (isInteger(type.name)) return integerOperators(scope, type, need);
  return isFloat(type.name) ? floatOperators(scope, type, need) : boolOperators(type);
}

export function scalarOperator(scope: Scope, type: ScalarType, need: Need): Operator {
  const fit = operatorsOn(scope, type, need).filter(({ commutes }) => commutes || !need.commutes);
  // Only the bins of a histogram can lie outside the values for which the neutral element is neutral.
  const isBounded = need.commutes && type.name !== "bool" && scope.random.chance(0.25);
  const operator = isBounded ? bounded(scope, type) : scope.random.pick(fit);
  if (operator.constant === undefined) return operator;
  return { ...operator, neutral: neutralScalar(scope, type.name, operator.constant) };
}
