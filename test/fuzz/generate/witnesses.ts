// For programs whose floats round. Their results have no one right value, so they return witnesses: records
// whose fields must agree with one another, however the device rounds. `consistency.ts` knows them by their fields.

import { isFloat } from "../../../src/ir/scalars.js";
import { code, text, type Expr } from "../syntax.js";
import { array, scalar, tuple, type ArrayType, type ScalarType, type Type } from "../types.js";
import { chooseArray, chooseExactSize, chooseRagged, chooseSize } from "./choose.js";
import { use, type Name, type Rule, type Scope } from "./scope.js";

/** No rule asks for this type, so a witness stays a result. */
const WITNESS: Type = tuple();

function chooseFloat({ random, setting }: Scope): ScalarType {
  return scalar(random.pick(setting.scalars.filter(isFloat)), 64);
}

const floats = (scope: Scope, type: ScalarType, share: number): Expr =>
  scope.make(array(chooseSize(scope, scope.room), type), share);

/** What a filter keeps has passed its test, and is as many as have. */
function selection(scope: Scope): Expr {
  const type = chooseFloat(scope);
  const fields = "kept: ys.filter((y) => y.gt(bound)), bound, count: ys.map((y) => i32(y.gt(bound))).sum()";
  const shown = scope.random.chance(0.3) ? ", all: ys" : "";
  // Rounding matters most to an element that is level with the bound.
  const middle = `cond(ys.length.gt(0), () => ys.get(ys.length.div(2)), () => ${type.name}(0))`;
  const bound = scope.random.chance(0.5) ? middle : scope.make(type, 0.2);
  return code(WITNESS)`((ys) => ((bound) => ({ ${fields}${shown} }))(${bound}))(${floats(scope, type, 0.8)})`;
}

/** Equal inputs give equal outputs. The function nests nothing, since a device may group each sum its own way. */
function elementwise(scope: Scope): Expr {
  const inputs = floats(scope, chooseFloat(scope), 0.3);
  const { size, element } = inputs.type as ArrayType;
  const x = scope.fresh(element);
  const output = scope.repeated(size.most).unnested().knowing(x).make(chooseFloat(scope), 0.7);
  return code(WITNESS)`((inputs) => ({ inputs, outputs: inputs.map((${x.code}) => ${output}) }))(${inputs})`;
}

/** An array that is read twice is the same twice. */
const readTwice = (scope: Scope): Expr =>
  code(WITNESS)`((ys) => ({ forwards: ys, again: ys.reverse().map((_, i) => ys.get(i)) }))(
    ${scope.make(chooseArray(scope, true))})`;

/** A matrix of floats: mostly the widest that has a name. */
function floatRows(scope: Scope): Expr {
  const widthOf = ({ type }: Name): number => {
    const row = type.kind === "array" && type.element;
    const holdsFloats =
      row && row.kind === "array" && row.element.kind === "scalar" && isFloat(row.element.name);
    return holdsFloats ? row.size.most : 0;
  };
  const [widest] = scope.state.names.toSorted((a, b) => widthOf(b) - widthOf(a));
  if (widthOf(widest) > 0 && scope.random.chance(0.7)) return use(widest);
  const size = chooseExactSize(scope, scope.room / 4);
  const width = chooseExactSize(scope, scope.room / Math.max(1, size.most));
  return scope.make(array(size, array(width, chooseFloat(scope))), 0.3);
}

/** Rows whose lengths turn on the last bits of their sums, which depend on how the additions are grouped. */
function cutByRounding(scope: Scope): Expr {
  const { random } = scope;
  const isOdd = (x: string): string => `${x}.toBits().and(1).eq(1)`;
  const total = random.pick(["row.sum()", "row.sum()", "row.map((x) => x.mul(x)).sum()"]);
  const values = random.pick(["row", "row.scan(add, 0)", "row.scan(add, 0)"]);
  const cut = random.pick([
    `${values}.filter((x) => ${isOdd("x.add(total)")})`,
    `${values}.filter((x) => x.lt(total))`,
    `${values}.slice(0, select(${isOdd("total")}, row.length, row.length.div(2)))`,
  ]);
  return code(WITNESS)`${floatRows(scope)}.mapRagged((row) => ((total) => ${cut})(${total}))`;
}

/** Rows are as long as they were measured to be. */
function measured(scope: Scope): Expr {
  const rows = scope.random.chance(0.7) ? cutByRounding(scope).parts : scope.make(chooseRagged(scope));
  return code(WITNESS)`((rows) => ({ rows, lengths: rows.map((row) => row.length) }))(${rows})`;
}

export const witness = (scope: Scope): Expr =>
  scope.random.pick([selection, elementwise, readTwice, measured])(scope);

/** A filter at any depth, which asserts that it kept as many elements as passed. */
export const countedFilter: Rule<ArrayType> = (scope, type) => {
  if (!scope.setting.inexact) return undefined;
  const source = scope.make(type, 0.65);
  const flags = text`xs.map(${scope.overElements(source, (inner) => inner.make(scalar("bool"), 0.25))})`;
  const kept = "zip(xs, flags).filter(([, flag]) => flag)";
  const agrees = "kept.length.eq(flags.map((flag) => i32(flag)).sum()).and(kept.every(([, flag]) => flag))";
  const checked = `((kept) => assert(${agrees}, "kept what passed", unzip(kept)[0]))(${kept})`;
  return code(type)`((xs) => ((flags) => ${checked})(${flags}))(${source})`;
};
