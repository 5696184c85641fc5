// Identities on scalar operations. Each is exact: none changes a float's rounding, sign of zero or NaN.

import type { Builder } from "../../ir/builder.js";
import { scalarFunction } from "../../ir/evaluate.js";
import { constant, int, sameAtom, zeroLike, type Atom, type Const, type StmtOf } from "../../ir/nodes.js";
import { isApproximate, type Op } from "../../ir/ops.js";
import { isFloat, isInteger } from "../../ir/scalars.js";

/** What the rules may ask of the builder they work for. */
export interface Knowledge extends Builder {
  primOf(atom: Atom): StmtOf<"prim"> | undefined;
  /** Whether `a + gap <= b` is sure to hold, for i32 scalars. */
  proves(a: Atom, gap: number, b: Atom): boolean;
}

type Rule = (b: Knowledge, x: Atom, y: Atom, stmt: StmtOf<"prim">) => Atom | undefined;

const is = (atom: Atom, value: number): boolean => atom.kind === "const" && Number(atom.value) === value;
const truth = (like: Atom, value: boolean): Const => constant("bool", value, like.lanes);
const ordered = (b: Knowledge, x: Atom, gap: number, y: Atom): boolean =>
  x.type === "i32" && y.type === "i32" && x.lanes === 1 && y.lanes === 1 && b.proves(x, gap, y);

function operandsOf(b: Knowledge, atom: Atom, op: Op): readonly Atom[] {
  const prim = b.primOf(atom);
  return prim?.op === op ? prim.args : [];
}

/** (k / m) * m + k % m is k: a flat index taken apart and put together again. */
function rejoined(b: Knowledge, product: Atom, remainder: Atom): Atom | undefined {
  const [quotient, factor] = operandsOf(b, product, "mul");
  const [k, m] = operandsOf(b, remainder, "rem");
  if (!quotient || !k || !sameAtom(factor, m) || !ordered(b, int(0), 1, m)) return undefined;
  const [dividend, divisor] = operandsOf(b, quotient, "quot");
  return dividend === k && sameAtom(divisor, m) ? k : undefined;
}

const add: Rule = (b, x, y) => {
  if (isFloat(x.type)) return undefined;
  if (is(y, 0)) return x;
  const [base, step] = operandsOf(b, x, "add");
  if (y.kind === "const" && step?.kind === "const") return b.op("add", base, b.op("add", step, y));
  for (const [p, q] of [
    [x, y],
    [y, x],
  ]) {
    const [whole, part] = operandsOf(b, p, "sub");
    if (part === q) return whole;
  }
  return rejoined(b, x, y);
};

const sub: Rule = (b, x, y) => {
  if (isFloat(x.type)) return undefined;
  if (x === y) return zeroLike(x);
  if (y.kind === "const") return b.op("add", x, b.op("neg", y));
  const [p, q] = operandsOf(b, x, "add");
  if (p === y || q === y) return p === y ? q : p;
  const [whole, part] = operandsOf(b, y, "sub");
  return whole === x ? part : undefined;
};

const divide: Rule = (b, x, y, { op }) => {
  if (is(y, 1)) return x;
  const natural = op === "div" && ordered(b, int(0), 0, x) && ordered(b, int(0), 0, y);
  return natural ? b.op("quot", x, y) : undefined;
};

const remainder: Rule = (b, x, y, { op }) => {
  if (isInteger(x.type) && is(y, 1)) return zeroLike(x);
  if (!ordered(b, int(0), 0, x)) return undefined;
  if (ordered(b, x, 1, y)) return x;
  return op === "mod" && ordered(b, int(0), 0, y) ? b.op("rem", x, y) : undefined;
};

const extreme: Rule = (b, x, y, { op }) => {
  if (x === y || ordered(b, x, 0, y)) return op === "min" ? x : y;
  return ordered(b, y, 0, x) ? (op === "min" ? y : x) : undefined;
};

const compare: Rule = (b, x, y, { op }) => {
  if (isFloat(x.type)) return undefined;
  const gap = op === "lt" ? 1 : 0;
  if (x === y) return truth(x, op === "le");
  if (ordered(b, x, gap, y)) return truth(x, true);
  return ordered(b, y, 1 - gap, x) ? truth(x, false) : undefined;
};

const equal: Rule = (b, x, y, { op }) => {
  if (isFloat(x.type)) return undefined;
  if (x === y) return truth(x, op === "eq");
  if (x.type === "bool" && y.kind === "const") return y.value === (op === "eq") ? x : b.op("not", x);
  return ordered(b, x, 1, y) || ordered(b, y, 1, x) ? truth(x, op === "ne") : undefined;
};

const select: Rule = (b, test, yes, { args: [, , no] }) => {
  if (test.kind === "const") return test.value ? yes : no;
  if (sameAtom(yes, no)) return yes;
  const [negated] = operandsOf(b, test, "not");
  if (negated) return b.op("select", negated, no, yes);
  if (yes.type !== "bool" || test.lanes !== yes.lanes) return undefined;
  if (is(no, 0)) return b.op("and", test, yes);
  return is(yes, 1) ? b.op("or", test, no) : undefined;
};

const unchangedByZero: Rule = (_, x, y) => (is(y, 0) ? x : undefined);

const RULES: Readonly<Partial<Record<Op, Rule>>> = {
  add,
  sub,
  mul: (_, x, y) => (is(y, 1) ? x : is(y, 0) && isInteger(x.type) ? y : undefined),
  div: divide,
  quot: divide,
  mod: remainder,
  rem: remainder,
  min: extreme,
  max: extreme,
  lt: compare,
  le: compare,
  eq: equal,
  ne: equal,
  select,
  and: (_, x, y) => (is(y, 0) ? y : x === y || (x.type === "bool" && is(y, 1)) ? x : undefined),
  or: (_, x, y) => (x === y || is(y, 0) ? x : x.type === "bool" && is(y, 1) ? y : undefined),
  xor: unchangedByZero,
  shl: unchangedByZero,
  shr: unchangedByZero,
  not: (b, x) => operandsOf(b, x, "not")[0],
  pow: (b, x, y) => (is(y, 2) ? b.op("mul", x, x) : undefined),
  bitcast: (b, x, _, { out }) => operandsOf(b, x, "bitcast").find((source) => source.type === out[0].type),
};

/** A simpler value equal to the statement's, if there is one. Constants stand on the right where they may. */
export function simplerValue(b: Knowledge, stmt: StmtOf<"prim">): Atom | undefined {
  const { op, args, out } = stmt;
  if (op !== "select" && args.every((arg) => arg.kind === "const") && !isApproximate(op, out[0].type)) {
    const value = scalarFunction(op, args[0].type, out[0].type)(...args.map((arg) => arg.value));
    return constant(out[0].type, value, out[0].lanes);
  }
  return RULES[op]?.(b, args[0], args[1], stmt);
}
