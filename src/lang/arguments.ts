// Checks on the arguments of array methods.

import { integerRange } from "../ir/evaluate.js";
import { constant, type Const } from "../ir/nodes.js";
import { isFloat, type FloatName, type IntName } from "../ir/scalars.js";
import type { FoldOptions } from "./folds.js";
import { misuse } from "./site.js";
import { I32_SCHEMA, type ArrayTree } from "./tree.js";
import { describe, describeTree, Symbolic, typedTree } from "./values.js";

/** The type of the elements, which must be numbers. `what` starts the sentence of an error. */
export function numberType({ element }: ArrayTree, what: string): IntName | FloatName {
  if (element.kind === "scalar" && element.atom.type !== "bool") return element.atom.type;
  return misuse(
    `${what} must be numbers, but are ${describeTree(element)}. Use \`map\` to make numbers of them.`,
  );
}

export function withRows(array: ArrayTree, method: string): ArrayTree {
  if (array.element.kind === "array") return array;
  return misuse(`\`${method}\` needs an array of arrays, but got ${describeTree(array)}.`);
}

export function indexArray(value: unknown, what: string): ArrayTree {
  return typedTree(value, { kind: "array", element: I32_SCHEMA, dimension: "_" }, what) as ArrayTree;
}

/** The options of a fold. Each takes `associative`, and perhaps one `other`. */
export function foldOptions(options: unknown, method: string, other?: keyof FoldOptions): FoldOptions {
  const defaults = { associative: false, commutative: false, exclusive: false };
  if (options === undefined) return defaults;
  const names = other ? [other, "associative"] : ["associative"];
  if (typeof options === "object" && options !== null && !(options instanceof Symbolic)) {
    const given = Object.entries(options);
    const fits = ([name, value]: [string, unknown]): boolean =>
      names.includes(name) && (value === undefined || typeof value === "boolean");
    if (given.every(fits))
      return { ...defaults, ...Object.fromEntries(given.map(([name, value]) => [name, value === true])) };
  }
  const forms = names.map((name) => `{ ${name}: true or false }`).join(" or ");
  return misuse(`The options of \`${method}\` must be ${forms}, but are ${describe(options)}.`);
}

/** The smallest and the largest value of a type. */
export function extremes(type: IntName | FloatName): Const[] {
  return (isFloat(type) ? [-Infinity, Infinity] : integerRange(type)).map((value) => constant(type, value));
}
