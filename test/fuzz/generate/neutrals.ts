// The ways to spell a neutral element. A compiler that knows one of them must be right for the others.

import type { ScalarName, ScalarValue } from "../../../src/ir/scalars.js";
import { literal, tableOf } from "../syntax.js";
import { fixed, type Size, type Type } from "../types.js";
import type { Scope } from "./scope.js";

export function neutralScalar(scope: Scope, name: ScalarName, value: ScalarValue): string {
  const plain = literal(name, value);
  if (scope.random.chance(0.8)) return plain;
  const always = `i32(${scope.nearestScalar().code}).or(1).ne(0)`;
  const other = literal(name, value ? 0 : 1);
  return scope.random.pick([
    `select(${always}, ${plain}, ${other})`,
    `cond(${always}, () => ${plain}, () => ${other})`,
    `arrayOf(${other}, ${plain}).get(1)`,
    `${tableOf(name, [value])}.get(0)`,
  ]);
}

interface Element {
  readonly input: Type;
  readonly neutral: string;
  readonly constant?: ScalarValue;
}

/** A row of neutral elements. `size` must be exact. */
export function neutralRow({ random }: Scope, size: Size, { input, neutral, constant }: Element): string {
  const replicated = `replicate(${size.exact}, ${neutral})`;
  const spellings = [
    replicated,
    replicated,
    `tabulate(${size.exact}, () => ${neutral})`,
    `iota(${size.exact}).map(() => ${neutral}).reverse()`,
  ];
  const isListable = size.exact === fixed(size.most).exact && size.most > 0;
  if (isListable && size.most <= 5) spellings.push(`arrayOf(${Array(size.most).fill(neutral)})`);
  if (isListable && input.kind === "scalar" && constant !== undefined)
    spellings.push(tableOf(input.name, Array(size.most).fill(constant)));
  return random.recent(spellings);
}
