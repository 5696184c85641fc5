// Shows operators at work, so that their laws can be tested on the values that they really meet, and lets
// a test decide what the language leaves open.

import type { Stmt, ValueType } from "../ir/nodes.js";
import type { ScalarValue } from "../ir/scalars.js";
import { List, type Value } from "./list.js";

/** One field of an element: a scalar, or nested plain arrays of them. */
export type Field = ScalarValue | readonly Field[];

/**
 * One run of a `reduce`, `scan` or `reduceByIndex`, shown just before it starts. An element is a list of
 * fields, one for each leaf of its type. `element` and `apply` are good only until the observer returns.
 */
export interface OperatorUse {
  /** The same object on every run of one statement. */
  readonly stmt: Stmt;
  readonly kind: "reduce" | "scan" | "reduceByIndex";
  /** The user's `file:line`. */
  readonly site: string;
  /** Whether the operator is trusted to commute, as well as to associate. */
  readonly commutative: boolean;
  /** The type and rank of each field. */
  readonly types: readonly ValueType[];
  readonly neutral: readonly Field[];
  /** The number of elements. For `reduceByIndex` they are the values whose index is in range. */
  readonly length: number;
  element(i: number): Field[];
  /** Throws a `ProgramError` if the operator fails a check. Operators inside it are not shown. */
  apply(left: readonly Field[], right: readonly Field[]): Field[];
}

/**
 * Is shown the values that a `scatter` has for one field of one element, in order, where there are several.
 * It gives the position of the one that stays.
 */
export type OnCollision = (values: readonly Field[]) => number;

export function toField(value: Value, like: ValueType): Field {
  if (!(value instanceof List)) return like.type === "bool" ? Boolean(value) : value;
  return Array.from(value.items(), (item) => toField(item, like));
}

export function fromField(field: Field): Value {
  return typeof field === "object" ? new List(field.map(fromField)) : field;
}
