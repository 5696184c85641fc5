// Lawful operators. They are plain text, so that shrinking cannot break their laws.

import { BYTES, isFloat, isInteger, isSigned, toScalar } from "../../../src/ir/scalars.js";
import { accessor, group, literal, print } from "../syntax.js";
import {
  array,
  isGroup,
  scalar,
  type ArrayType,
  type GroupType,
  type ScalarType,
  type Type,
} from "../types.js";
import type { Scope } from "./scope.js";

export interface Operator {
  /** What may go in, for the result to have the type asked for. */
  readonly input: Type;
  readonly neutral: string;
  readonly commutes: boolean;
  apply(a: string, b: string): string;
}

/** An operator must combine up to `count` values, and perhaps commute. */
interface Need {
  readonly count: number;
  readonly commutes: boolean;
}

function method(input: ScalarType, name: string, neutral: number | bigint | boolean): Operator {
  return {
    input,
    neutral: literal(input.name, neutral),
    commutes: true,
    apply: (a, b) => `${a}.${name}(${b})`,
  };
}

function keepers(input: ScalarType): Operator[] {
  const keeper = { input, neutral: literal(input.name, 0), commutes: false };
  return [
    { ...keeper, apply: (a, b) => `select(${b}.eq(0), ${a}, ${b})` },
    { ...keeper, apply: (a, b) => `cond(${a}.eq(0), () => ${b}, () => ${a})` },
  ];
}

function integerOperators(scope: Scope, type: ScalarType): Operator[] {
  const bits = BigInt(BYTES[type.name] * 8 - (isSigned(type.name) ? 1 : 0));
  const sum = method(type, "add", 0);
  const captured = scope.state.names.findLast((name) => name.type.kind === "scalar")!;
  const offset = `${type.name}(${captured.code})`;
  return [
    ...[sum, sum, sum, sum],
    method(type, "xor", 0),
    method(type, "mul", 1),
    method(type, "or", 0),
    method(type, "and", toScalar(type.name, -1)),
    method(type, "min", 2n ** bits - 1n),
    method(type, "max", isSigned(type.name) ? -(2n ** bits) : 0),
    { ...sum, apply: (a, b) => `${a}.add(${b}).add(${a}.mul(${b}).mul(2))` },
    { ...sum, neutral: offset, apply: (a, b) => `${a}.add(${b}).sub(${offset})` },
    ...keepers(type),
  ];
}

function floatOperators(type: ScalarType, count: number): Operator[] {
  const sum = method(scalar(type.name, type.limit / Math.max(1, count)), "add", 0);
  const sums = type.limit >= count ? [sum, sum, sum, sum, sum] : [];
  return [...sums, method(type, "min", type.limit), method(type, "max", -type.limit), ...keepers(type)];
}

function scalarOperator(scope: Scope, type: ScalarType, need: Need): Operator {
  const all = isInteger(type.name)
    ? integerOperators(scope, type)
    : isFloat(type.name)
      ? floatOperators(type, need.count)
      : [
          method(type, "and", true),
          method(type, "or", false),
          method(type, "ne", false),
          method(type, "eq", true),
        ];
  return scope.random.pick(all.filter(({ commutes }) => commutes || !need.commutes));
}

function fieldwise(type: GroupType, fields: readonly Operator[]): Operator {
  const each = (part: (field: Operator, at: string) => string): string =>
    print(
      group(
        type,
        fields.map((field, k) => part(field, accessor(type, k))),
      ),
    );
  return {
    input: { ...type, items: fields.map(({ input }) => input) },
    neutral: each(({ neutral }) => neutral),
    commutes: fields.every(({ commutes }) => commutes),
    apply: (a, b) => each((field, at) => field.apply(a + at, b + at)),
  };
}

/** Composes maps x → (2p + 1)x + q. Odd factors lose nothing, so every element and its place count. */
function affine(input: GroupType, { name }: ScalarType): Operator {
  const scale = (x: string, by: string): string => `${x}.mul(${by}[0].mul(2).add(1))`;
  return {
    input,
    neutral: `[${literal(name, 0)}, ${literal(name, 0)}]`,
    commutes: false,
    apply: (a, b) => `[${scale(`${a}[0]`, b)}.add(${b}[0]), ${scale(`${a}[1]`, b)}.add(${b}[1])]`,
  };
}

/** Starts again at each flag. */
function segmented(type: GroupType, inner: Operator): Operator {
  return {
    input: { ...type, items: [type.items[0], inner.input] },
    neutral: `[bool(false), ${inner.neutral}]`,
    commutes: false,
    apply: (a, b) => `[${a}[0].or(${b}[0]), select(${b}[0], ${b}[1], ${inner.apply(`${a}[1]`, `${b}[1]`)})]`,
  };
}

function groupOperator(scope: Scope, type: GroupType, need: Need): Operator {
  const fields = type.items.map((item) => chooseOperator(scope, item, need));
  const [first, second] = type.items;
  const isPair = type.kind === "tuple" && type.items.length === 2;
  if (isPair && !need.commutes && first.kind === "scalar" && second.kind === "scalar") {
    if (first.name === "bool") return segmented(type, fields[1]);
    if (first.name === second.name && isInteger(first.name)) return affine(type, first);
  }
  return fieldwise(type, fields);
}

function rowOperator(scope: Scope, { size, element }: ArrayType, need: Need): Operator {
  const inner = chooseOperator(scope, element, need);
  const [x, y] = [scope.setting.freshName(), scope.setting.freshName()];
  const zips = scope.random.chance(0.7);
  return {
    input: array(size, inner.input),
    neutral: `replicate(${size.exact}, ${inner.neutral})`,
    commutes: inner.commutes,
    apply: (a, b) =>
      zips
        ? `zip(${a}, ${b}).map(([${x}, ${y}]) => ${inner.apply(x, y)})`
        : `${a}.map((${x}, ${y}) => ${inner.apply(x, `${b}.get(${y})`)})`,
  };
}

/** `type` must be regular. */
export function chooseOperator(scope: Scope, type: Type, need: Need): Operator {
  if (isGroup(type)) return groupOperator(scope, type, need);
  return type.kind === "scalar"
    ? scalarOperator(scope, type, need)
    : rowOperator(scope, type as ArrayType, need);
}

/** The operator and its neutral element, as arguments. */
export const operatorArguments = (operator: Operator): string =>
  `(a, b) => ${operator.apply("a", "b")}, ${operator.neutral}`;
