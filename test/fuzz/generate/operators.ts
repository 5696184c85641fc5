// Operators on any regular type. They are plain text, so that shrinking cannot break their laws.

import { isInteger } from "../../../src/ir/scalars.js";
import { accessor, group, literal, print, text, type Part } from "../syntax.js";
import { array, isGroup, type ArrayType, type GroupType, type ScalarType, type Type } from "../types.js";
import { lawlessOperator } from "./lawless.js";
import { neutralRow } from "./neutrals.js";
import { scalarOperator, type Need, type Operator, type Role } from "./scalar-operators.js";
import type { Scope } from "./scope.js";

/** The operator on a group whose fields have these operators, and do not affect one another. */
function fieldwise(type: GroupType, fields: readonly Operator[]): Operator {
  const each = (part: (field: Operator, at: string) => string): string =>
    print(
      group(
        type,
        fields.map((field, k) => part(field, accessor(type, k))),
      ),
    );
  const admit = (x: string, role: Role): string => each((field, at) => field.admit?.(x + at, role) ?? x + at);
  return {
    input: { ...type, items: fields.map(({ input }) => input) },
    neutral: each(({ neutral }) => neutral),
    commutes: fields.every(({ commutes }) => commutes),
    admit: fields.some((field) => field.admit) ? admit : undefined,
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
  const { admit } = inner;
  return {
    input: { ...type, items: [type.items[0], inner.input] },
    neutral: `[bool(false), ${inner.neutral}]`,
    commutes: false,
    admit: admit && ((x, role) => `[${x}[0], ${admit(`${x}[1]`, role)}]`),
    apply: (a, b) => `[${a}[0].or(${b}[0]), select(${b}[0], ${b}[1], ${inner.apply(`${a}[1]`, `${b}[1]`)})]`,
  };
}

function groupOperator(scope: Scope, type: GroupType, need: Need): Operator {
  const fields = type.items.map((item) => chooseOperator(scope, item, need));
  const [first, second] = type.items;
  const isPair = type.kind === "tuple" && type.items.length === 2;
  if (isPair && !need.commutes && first.kind === "scalar" && second.kind === "scalar") {
    // Where flags are common, they would hide a broken law from the tracer's trial.
    if (first.name === "bool" && scope.setting.laws !== "broken") return segmented(type, fields[1]);
    if (first.name === second.name && isInteger(first.name)) return affine(type, first);
  }
  return fieldwise(type, fields);
}

function rowOperator(scope: Scope, { size, element }: ArrayType, need: Need): Operator {
  const inner = chooseOperator(scope.repeated(size.most), element, need);
  const { admit } = inner;
  const [x, y] = [scope.setting.freshName(), scope.setting.freshName()];
  const zips = scope.random.chance(0.7);
  return {
    input: array(size, inner.input),
    neutral: neutralRow(scope, size, inner),
    commutes: inner.commutes,
    admit: admit && ((row, role) => `${row}.map((${x}) => ${admit(x, role)})`),
    apply: (a, b) =>
      zips
        ? `zip(${a}, ${b}).map(([${x}, ${y}]) => ${inner.apply(x, y)})`
        : `${a}.map((${x}, ${y}) => ${inner.apply(x, `${b}.get(${y})`)})`,
  };
}

/** `type` must be regular. */
export function chooseOperator(scope: Scope, type: Type, need: Need): Operator {
  if (isGroup(type)) return groupOperator(scope, type, need);
  if (type.kind !== "scalar") return rowOperator(scope, type as ArrayType, need);
  const breaksLaws = scope.setting.laws === "broken" && scope.random.chance(0.7);
  return (breaksLaws && lawlessOperator(scope, type, need)) || scalarOperator(scope, type, need);
}

/** The operator and its neutral element, as arguments. */
export const operatorArguments = (operator: Operator): string =>
  `(a, b) => ${operator.apply("a", "b")}, ${operator.neutral}`;

/** The last argument of a fold, with its comma, if it needs one. */
export function foldOptions({ setting }: Scope, other: "commutative" | "exclusive" | false = false): string {
  const names = [other, setting.laws === "vouched" && "associative"].filter(Boolean);
  return names.length > 0 ? `, { ${names.map((name) => `${name}: true`).join(", ")} }` : "";
}

/** An array of the operator's `input`, with each element made one on which its laws hold. */
export const admitted = ({ admit }: Operator, values: Part | Part[], role: Role = "element"): Part[] =>
  admit ? text`${values}.map((x) => ${admit("x", role)})` : text`${values}`;
