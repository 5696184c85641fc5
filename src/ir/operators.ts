// Questions about the operator of a reduction, a scan or a histogram: (...left, ...right) → values.

import { allOf } from "./arithmetic.js";
import type { Builder } from "./builder.js";
import { integerRange } from "./evaluate.js";
import { type Atom, type Block, type Const, constant, newVar, varLike } from "./nodes.js";
import { COMMUTATIVE, type Op } from "./ops.js";
import { Rewriter } from "./rewriter.js";
import { isFloat, isInteger, type ScalarName, type ScalarValue } from "./scalars.js";
import { freeVars, isPure, sliceFor } from "./walk.js";

export const copyOperator = (b: Builder, operator: Block): Block =>
  new Rewriter(b).block(operator, { kind: "operator" });

/** An operator that applies `op` to one pair of scalars. */
export const plainOperator = (b: Builder, op: Op, like: Atom): Block =>
  b.operator([like], ([x], [y]) => [b.op(op, x, y)]);

/** Adds a `fold` to the open `par`, and gives its handles. */
export function fold(
  b: Builder,
  operator: Block,
  neutral: readonly Atom[],
  values: readonly Atom[],
  commutative: boolean,
): readonly Atom[] {
  const blocks = [copyOperator(b, operator)];
  return b.add({
    kind: "fold",
    out: values.map(varLike),
    args: [...neutral, ...values],
    blocks,
    commutative,
  });
}

export const foldWith = (b: Builder, op: Op, neutral: Atom, value: Atom): Atom =>
  fold(b, plainOperator(b, op, value), [neutral], [value], true)[0];

/** Adds a `prefix` to the open `par`, and gives its inclusive and exclusive values. */
export function prefix(
  b: Builder,
  operator: Block,
  neutral: readonly Atom[],
  values: readonly Atom[],
  start: readonly Atom[] = neutral,
): [readonly Atom[], readonly Atom[]] {
  const out = [...values, ...values].map(({ type }) => newVar(type));
  b.add({
    kind: "prefix",
    out,
    args: [...start, ...neutral, ...values],
    blocks: [copyOperator(b, operator)],
  });
  return [out.slice(0, values.length), out.slice(values.length)];
}

/** Whether swapping the operands gives the same expressions, up to operations that commute. */
export function commutes({ params, stmts, results }: Block): boolean {
  const numbers = new Map<string, string>();
  const expressions = (shift: number): string | undefined => {
    const names = new Map<Atom, string>(params.map((param, k) => [param, `p${(k + shift) % params.length}`]));
    const nameOf = (atom: Atom): string =>
      names.get(atom) ?? (atom.kind === "var" ? `v${atom.id}` : `${atom.type}:${atom.value}`);
    for (const stmt of stmts) {
      if (stmt.kind !== "prim") return undefined;
      const operands = stmt.args.map(nameOf);
      const key = `${stmt.op} ${stmt.out[0].type} ${COMMUTATIVE.has(stmt.op) ? operands.sort() : operands}`;
      if (!numbers.has(key)) numbers.set(key, `e${numbers.size}`);
      names.set(stmt.out[0], numbers.get(key) as string);
    }
    return results.map(nameOf).join();
  };
  const straight = expressions(0);
  return straight !== undefined && straight === expressions(params.length / 2);
}

/** Some fields of a tuple, with the operator on them alone. */
export interface Component {
  readonly slots: readonly number[];
  readonly operator: Block;
}

/** Splits an operator into parts that do not look at one another's fields. */
export function componentsOf(operator: Block): Component[] {
  const { params, stmts, results } = operator;
  const all = results.map((_, slot) => slot);
  // A check belongs to no field in particular.
  if (stmts.some((stmt) => stmt.out.length === 0)) return [{ slots: all, operator }];

  let labels = all;
  for (const slot of all) {
    const wanted = [results[slot]];
    for (const used of freeVars({ params: [], stmts: sliceFor(stmts, wanted), results: wanted })) {
      const [from, to] = [labels[params.indexOf(used) % all.length], labels[slot]];
      labels = labels.map((label) => (label === from ? to : label));
    }
  }
  return [...new Set(labels)].map((label) => {
    const chosen = <T>(list: readonly T[]): T[] => list.filter((_, at) => labels[at % all.length] === label);
    const part = {
      params: chosen(params),
      stmts: sliceFor(stmts, chosen(results)),
      results: chosen(results),
    };
    return { slots: chosen(all), operator: part };
  });
}

/** The element that changes nothing, if `op` is associative and commutative and has one. */
export function identityOf(op: Op, type: ScalarName): Const | undefined {
  const [least, most] = isInteger(type) ? integerRange(type) : [-Infinity, Infinity];
  const identities: Partial<Record<Op, ScalarValue>> =
    type === "bool"
      ? { and: true, eq: true, or: false, ne: false, xor: false }
      : { add: isFloat(type) ? -0 : 0, mul: 1, min: most, max: least, and: -1, or: 0, xor: 0 };
  const identity = identities[op];
  return identity === undefined ? undefined : constant(type, identity);
}

/** The one operation that an operator applies to its two scalars, if it does no more and that has an identity. */
export function plainOpOf({ params, stmts, results }: Block): Op | undefined {
  const [only] = stmts;
  if (params.length !== 2 || stmts.length !== 1 || only.kind !== "prim") return undefined;
  const joinsBoth = only.out[0] === results[0] && params.every((param) => only.args.includes(param));
  return joinsBoth && identityOf(only.op, params[0].type) ? only.op : undefined;
}

/** For each field, the plain operation on it. Nothing, unless every field has one: then the laws are certain. */
export function plainOpsOf(operator: Block): Op[] | undefined {
  const ops = componentsOf(operator).map((component) => plainOpOf(component.operator));
  return ops.every((op) => op !== undefined) ? ops : undefined;
}

/** Whether two tuples hold the same bits. */
export function areIdentical(b: Builder, left: readonly Atom[], right: readonly Atom[]): Atom {
  const bitsOf = (x: Atom): Atom => (isFloat(x.type) ? b.bitcast(x.type === "f32" ? "u32" : "u64", x) : x);
  return allOf(
    b,
    left.map((x, k) => b.op("eq", bitsOf(x), bitsOf(right[k]))),
  );
}

/**
 * Whether an operator may pass over a NaN on its right, as `select(x.gt(most), x, most)` does. It would keep one on
 * its left, so an element must be joined to the neutral element before it stands there.
 */
export const maySkipNaN = ({ stmts }: Block): boolean =>
  stmts.every(isPure) &&
  stmts.some(
    (stmt) => stmt.kind === "prim" && (stmt.op === "lt" || stmt.op === "le") && isFloat(stmt.args[0].type),
  );
