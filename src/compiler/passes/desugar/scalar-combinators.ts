// Each combinator on scalar elements, as a `par` with a sink.

import { scalarFunction } from "../../../ir/evaluate.js";
import { type Atom, type Block, newVar, varLike } from "../../../ir/nodes.js";
import { commutes, copyOperator, fold, identityOf, plainOpsOf, prefix } from "../../../ir/operators.js";
import type { Op } from "../../../ir/ops.js";
import { apply } from "../../../ir/rewriter.js";
import { containsKind } from "../../../ir/walk.js";
import type { ArraySimplifier } from "../../simplify/array-simplifier.js";

/** The fields of the element at an index. */
export type Element = (index: Atom) => readonly Atom[];

/** What a reduction, a scan or a histogram works on. */
export interface Operation {
  readonly count: Atom;
  readonly element: Element;
  readonly neutral: readonly Atom[];
  readonly operator: Block;
}

export class ScalarCombinators {
  constructor(
    readonly b: ArraySimplifier,
    readonly site: string | undefined,
  ) {}

  elementOf(arrays: readonly Atom[]): Element {
    return (index) => arrays.map((array) => this.b.index(array, index));
  }

  /** The elements may be rows. */
  tabulate(count: Atom, element: Element): readonly Atom[] {
    const collect = (value: Atom): Atom =>
      this.b.add({ kind: "collect", out: [newVar(value.type, value.rank + 1)], args: [value] })[0];
    return this.b.par(count, (i) => element(i).map(collect), this.site);
  }

  /** Schedules pad with the neutral element, so an operator that can fail or hang must not run on it. */
  private padded({ neutral, operator }: Operation): Block {
    const { b } = this;
    if (!containsKind(operator.stmts, "check", "repeat")) return operator;
    return b.operator(neutral, (left, right) => {
      const isPadding = right.map((x, k) => b.op("eq", x, neutral[k])).reduce((x, y) => b.op("and", x, y));
      return b.if(
        isPadding,
        () => left,
        () => apply(b, operator, [...left, ...right]),
      );
    });
  }

  /** A sum may be given any start, and it counts once. Pieces then start from a true identity. */
  private identityFor({ neutral, operator }: Operation): readonly Atom[] {
    const ops = plainOpsOf(operator);
    const isIdempotent = (x: Atom, op: Op): boolean =>
      x.kind === "const" && scalarFunction(op, x.type, x.type)(x.value, x.value) === x.value;
    return ops && !neutral.every((x, k) => isIdempotent(x, ops[k]))
      ? neutral.map(({ type }, k) => identityOf(ops[k], type) as Atom)
      : neutral;
  }

  reduce(operation: Operation, commutative: boolean): readonly Atom[] {
    const { b } = this;
    const [{ count, element, neutral }, operator] = [operation, this.padded(operation)];
    const identity = this.identityFor(operation);
    const totals = b.par(
      count,
      (i) => fold(b, operator, identity, element(i), commutative || commutes(operator)),
      this.site,
    );
    return identity === neutral ? totals : apply(b, operator, [...neutral, ...totals]);
  }

  scan(operation: Operation, exclusive: boolean): readonly Atom[] {
    const [{ count, element, neutral }, operator] = [operation, this.padded(operation)];
    const identity = this.identityFor(operation);
    return this.tabulate(
      count,
      (i) => prefix(this.b, operator, identity, element(i), neutral)[Number(exclusive)],
    );
  }

  /** An element is its flag, then its fields. Gives the number kept, then the arrays. */
  compact(count: Atom, element: Element): readonly Atom[] {
    const sink = (args: readonly Atom[]): readonly Atom[] => {
      const out = [newVar("i32"), ...args.slice(1).map(({ type }) => newVar(type, 1))];
      return this.b.add({ kind: "compact", out, args });
    };
    return this.b.par(count, (i) => sink(element(i)), this.site);
  }

  /** An element is its index, then its fields, which may be rows. */
  place(count: Atom, targets: readonly Atom[], element: Element): readonly Atom[] {
    const sink = ([index, ...values]: readonly Atom[]): readonly Atom[] =>
      this.b.add({ kind: "place", out: targets.map(varLike), args: [index, ...targets, ...values] });
    return this.b.par(count, (i) => sink(element(i)), this.site);
  }

  /** The elements may be rows, though the operator takes scalars. */
  combine(operation: Operation, indices: Atom, targets: readonly Atom[]): readonly Atom[] {
    const { b } = this;
    const [{ count, element, neutral }, operator] = [operation, this.padded(operation)];
    const sink = (i: Atom): readonly Atom[] => {
      const args = [b.index(indices, i), ...neutral, ...targets, ...element(i)];
      return b.add({ kind: "combine", out: targets.map(varLike), args, blocks: [copyOperator(b, operator)] });
    };
    return b.par(count, sink, this.site);
  }
}
