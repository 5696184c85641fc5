// Values for whatever a program does not decide itself: its arguments, and which element is looked at.

import type { Stmt } from "../../ir/nodes.js";
import { isFloat, type ScalarName, type ScalarValue, toScalar } from "../../ir/scalars.js";
import { contains, walk } from "../../ir/walk.js";

/** Small values make ties, valid indices and equal sizes. The others reach thresholds and overflows. */
const STYLES = ["small", "signed", "constants", "wide"] as const;

/** One imagined call. The same number gives the same values, so a program is always judged alike. */
export class Draws {
  private state: number;
  private readonly style: (typeof STYLES)[number];
  /** The length of every argument. */
  readonly size: number;

  /** `constants` are those of the program, near which its behaviour may change. */
  constructor(
    number: number,
    private readonly constants: readonly number[],
  ) {
    this.state = Math.imul(number + 1, 0x9e3779b9);
    this.style = STYLES[number % STYLES.length];
    this.size = this.style === "wide" && this.below(2) ? 2 ** (3 + this.below(14)) : 2 + this.below(3);
  }

  /** From 0 up to `count`. */
  below(count: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) | 0;
    const mixed = Math.imul(this.state ^ (this.state >>> 15), 0x2c1b3c6d) >>> 0;
    return Math.floor((mixed / 2 ** 32) * count);
  }

  /** A scalar argument, which is often a size that must agree with the arrays'. */
  parameter(type: ScalarName): ScalarValue {
    return type === "i32" && this.below(3) > 0 ? this.size : this.element(type);
  }

  element(type: ScalarName): ScalarValue {
    if (type === "bool") return this.below(2) === 1;
    const value = this.number(isFloat(type));
    return toScalar(type, isFloat(type) ? value : Number.isFinite(value) ? Math.trunc(value) : 0);
  }

  private number(fractional: boolean): number {
    const sign = this.below(3) === 0 ? -1 : 1;
    if (this.style === "small") return fractional ? this.below(9) / 4 : this.below(this.size);
    if (this.style === "wide")
      return (sign * (1 + this.below(255)) * 2 ** this.below(24)) / (fractional ? 1024 : 1);
    if (this.style === "signed" || this.constants.length === 0 || this.below(4) === 0)
      return (sign * this.below(40)) / (fractional ? 4 : 1);
    const [near, other] = [0, 1].map(() => this.constants[this.below(this.constants.length)]);
    return [near, near, near + 1, near - 1, near * 2, near * 0.75, -near, (near + other) / 2][this.below(8)];
  }
}

export const looksForNaN = (stmts: readonly Stmt[]): boolean =>
  contains(
    stmts,
    (stmt) =>
      stmt.kind === "prim" &&
      (stmt.op === "isNaN" ||
        stmt.op === "isFinite" ||
        ((stmt.op === "eq" || stmt.op === "ne") && stmt.args[0] === stmt.args[1])),
  );

/** The finite numbers that are written in these statements, and the others if they look for those. */
export function constantsIn(stmts: readonly Stmt[]): number[] {
  const found = new Set<number>(looksForNaN(stmts) ? [NaN, Infinity] : []);
  walk(stmts, ({ args, blocks }) => {
    for (const atom of [...args, ...blocks.flatMap(({ results }) => results)])
      if (atom.kind === "const" && Math.abs(Number(atom.value)) < 1e37) found.add(Number(atom.value));
  });
  return [...found];
}
