// Proves inequalities between i32 values, to remove bounds checks. Arithmetic wraps, so a sum is looked
// into only where it is shown not to.

import { int, type Atom, type StmtOf } from "../../ir/nodes.js";
import { BYTES, isInteger, isSigned, MAX_SIZE } from "../../ir/scalars.js";
import { ScopedMap } from "./scoped-map.js";

/** `low + gap <= high`. */
interface Fact {
  readonly low: Atom;
  readonly gap: number;
  readonly high: Atom;
  /**
   * Learned from a check, so never chained: code that is hoisted above a check must not have been proved
   * safe through that check's other operand.
   */
  readonly checked: boolean;
  readonly next: Fact | undefined;
}

const ZERO = int(0);
const MIN = int(-MAX_SIZE - 1);
const MAX = int(MAX_SIZE);
const STEPS = 200;
const DEPTH = 7;

export class Ranges {
  private readonly above: ScopedMap<Atom, Fact> = new ScopedMap();
  private readonly below: ScopedMap<Atom, Fact> = new ScopedMap();
  private steps: number = 0;

  constructor(private readonly primOf: (atom: Atom) => StmtOf<"prim"> | undefined) {}

  learn(low: Atom, gap: number, high: Atom, depth: number, fromCheck: boolean = false): void {
    const checked = fromCheck && low.kind === "var" && high.kind === "var";
    if (low.kind === "var")
      this.above.set(low, { low, gap, high, checked, next: this.above.get(low) }, depth);
    if (high.kind === "var")
      this.below.set(high, { low, gap, high, checked, next: this.below.get(high) }, depth);
  }

  close(depth: number): void {
    this.above.close(depth);
    this.below.close(depth);
  }

  /** Whether `a + gap <= b` is sure to hold here. */
  proves(a: Atom, gap: number, b: Atom): boolean {
    this.steps = STEPS;
    return this.holds(a, gap, b, DEPTH);
  }

  private holds(a: Atom, gap: number, b: Atom, depth: number): boolean {
    if (a === b) return gap <= 0;
    const most = a.kind === "const" ? Number(a.value) : MAX_SIZE;
    const least = b.kind === "const" ? Number(b.value) : -MAX_SIZE - 1;
    if (most + gap <= least) return true;
    if (depth === 0 || this.steps-- <= 0) return false;
    return this.byUpperBound(a, gap, b, depth - 1) || this.byLowerBound(a, gap, b, depth - 1);
  }

  private byUpperBound(a: Atom, gap: number, b: Atom, depth: number): boolean {
    const under = (bound: Atom, extra: number = 0): boolean => this.holds(bound, gap + extra, b, depth);
    const natural = (x: Atom): boolean => this.holds(ZERO, 0, x, depth);
    const prim = this.primOf(a);
    if (prim) {
      const [x, y, z] = prim.args;
      const { op } = prim;
      if (op === "min" && (under(x) || under(y))) return true;
      if (op === "max" && under(x) && under(y)) return true;
      if (op === "select" && under(y) && under(z)) return true;
      // A sum that wraps upward only gets smaller.
      if (op === "add" && y.kind === "const" && under(x, Number(y.value))) {
        if (this.holds(MIN, -Number(y.value), x, depth)) return true;
      }
      if (op === "sub" && under(x) && natural(y) && natural(x)) return true;
      if ((op === "rem" || op === "mod") && under(y, -1) && this.holds(ZERO, 1, y, depth)) return true;
      if (op === "and" && under(y) && natural(y)) return true;
      if ((op === "quot" || op === "div") && under(x) && natural(x) && natural(y)) return true;
      if (op === "shr" && under(x) && natural(x)) return true;
      if (op === "convert") {
        const range = this.convertedRange(x);
        if (range && under(int(range[1]))) return true;
      }
    }
    for (let fact = this.above.get(a); fact; fact = fact.next) {
      if (fact.checked ? fact.high === b && gap <= fact.gap : under(fact.high, -fact.gap)) return true;
    }
    return false;
  }

  private byLowerBound(a: Atom, gap: number, b: Atom, depth: number): boolean {
    const over = (bound: Atom, extra: number = 0): boolean => this.holds(a, gap - extra, bound, depth);
    const natural = (x: Atom): boolean => this.holds(ZERO, 0, x, depth);
    const prim = this.primOf(b);
    if (prim) {
      const [x, y, z] = prim.args;
      const { op } = prim;
      if (op === "max" && (over(y) || over(x))) return true;
      if (op === "min" && over(x) && over(y)) return true;
      if (op === "select" && over(y) && over(z)) return true;
      if (op === "add" && y.kind === "const" && over(x, Number(y.value))) {
        if (this.holds(x, Number(y.value), MAX, depth)) return true;
      }
      if (op === "sub" && over(ZERO) && natural(y) && this.holds(y, 0, x, depth)) return true;
      if ((op === "mod" || op === "and") && over(ZERO) && natural(y)) return true;
      if ((op === "rem" || op === "shr") && over(ZERO) && natural(x)) return true;
      if ((op === "quot" || op === "div") && over(ZERO) && natural(x) && natural(y)) return true;
      if (op === "convert") {
        const range = this.convertedRange(x);
        if (range && over(int(range[0]))) return true;
      }
    }
    for (let fact = this.below.get(b); fact; fact = fact.next) {
      if (!fact.checked && over(fact.low, fact.gap)) return true;
    }
    return false;
  }

  /** Of a value of another type, once it is an i32. */
  private convertedRange(source: Atom): [least: number, most: number] | undefined {
    if (source.type === "bool") return [0, 1];
    if (!isInteger(source.type)) return undefined;
    const span = 2 ** (8 * BYTES[source.type]);
    if (BYTES[source.type] < 4) return isSigned(source.type) ? [-span / 2, span / 2 - 1] : [0, span - 1];
    const prim = this.primOf(source);
    const mask = prim?.op === "and" && prim.args[1].kind === "const" ? Number(prim.args[1].value) : -1;
    return mask >= 0 && mask <= MAX_SIZE ? [0, mask] : undefined;
  }
}
