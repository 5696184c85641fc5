// Small pieces of index arithmetic that the passes share.

import type { Builder, Operand } from "./builder.js";
import { TRUE, type Atom } from "./nodes.js";

/** The quotient rounded up, of a count that may be as large as an i32 goes. */
export function ceilDiv(b: Builder, count: Operand, by: Operand): Atom {
  const whole = b.op("quot", count, by);
  return b.op("add", whole, b.convert("i32", b.op("lt", b.op("mul", whole, by), count)));
}

export const clamp = (b: Builder, x: Operand, low: Operand, high: Operand): Atom =>
  b.op("max", b.op("min", x, high), low);

export const inRange = (b: Builder, index: Atom, length: Atom): Atom =>
  b.op("and", b.op("le", 0, index), b.op("lt", index, length));

export const allOf = (b: Builder, tests: readonly Atom[]): Atom =>
  tests.reduce((all, test) => b.op("and", all, test), TRUE);

export const mulAdd = (b: Builder, x: Operand, y: Operand, z: Operand): Atom =>
  b.op("add", b.op("mul", x, y), z);

/** Piece `k` of `count` indices that are cut into pieces of `length`. It must not start past the end. */
export function pieceOf(b: Builder, k: Atom, length: Operand, count: Atom): { from: Atom; count: Atom } {
  const from = b.op("mul", k, length);
  return { from, count: b.op("min", b.op("sub", count, from), length) };
}

export const range = (count: number): number[] => Array.from({ length: count }, (_, k) => k);
