// Perfect nests: maps directly inside maps, with every count known before the outermost starts.

import type { Builder } from "../../ir/builder.js";
import {
  type Atom,
  type Block,
  type Buffer,
  int,
  type Par,
  sameAtom,
  type Stmt,
  type Var,
} from "../../ir/nodes.js";
import { changedBuffers, contains, isAssertion, isOutside, isPure } from "../../ir/walk.js";
import { hasState } from "../kernel/sequential.js";
import { scalarCount } from "../passes/lower/sizes.js";
import type { LaunchBuilder } from "./launch-builder.js";

export interface Dimension {
  readonly index: Var;
  readonly count: Atom;
}

export interface Nest {
  /** Outermost first. */
  readonly dimensions: readonly Dimension[];
  /** For one element. What stood between the maps comes first. */
  readonly stmts: readonly Stmt[];
  readonly tasks?: boolean;
  readonly outermost: Par;
}

/** Whether its iterations know nothing of one another. */
export const isMap = (stmt: Stmt): boolean =>
  stmt.kind === "par" && stmt.buffers.length === 0 && !stmt.blocks[0].stmts.some(hasState);

/** Whether a statement is quick, and gives the same whenever and however often it runs. */
export function isLight(stmt: Stmt, changed: ReadonlySet<Buffer>): boolean {
  const heavy = (inner: Stmt): boolean =>
    inner.kind === "load"
      ? changed.has(inner.buffers[0])
      : !isPure(inner) && inner.kind !== "check" && inner.kind !== "if";
  return !contains([stmt], heavy);
}

/** Takes in at most `deepest` dimensions. */
export function nestOf(map: Par, deepest: number = Infinity): Nest {
  const [outside, changed] = [isOutside(map), changedBuffers([map])];
  const dimensions: Dimension[] = [];
  const between: Stmt[] = [];
  for (let level = map; ;) {
    const { params, stmts } = level.blocks[0];
    dimensions.push({ index: params[0], count: level.args[0] });
    const inner = stmts[stmts.length - 1];
    const perfect =
      inner?.kind === "par" &&
      isMap(inner) &&
      outside(inner.args[0]) &&
      // Moved inside, an assertion would be lost where the inner map is empty.
      stmts.every((stmt) => stmt === inner || (isLight(stmt, changed) && !contains([stmt], isAssertion)));
    if (!perfect || dimensions.length === deepest)
      return { dimensions, stmts: [...between, ...stmts], tasks: level.tasks, outermost: map };
    between.push(...stmts.slice(0, -1));
    level = inner;
  }
}

export const bodyOf = ({ dimensions, stmts }: Nest): Block => ({
  params: dimensions.map(({ index }) => index),
  stmts,
  results: [],
});

export const totalOf = (l: LaunchBuilder, counts: readonly Atom[]): Atom =>
  counts.length === 0 ? int(1) : scalarCount(l.b, l.b.op("max", counts[0], 0), counts.slice(1), l.site);

/** The index in each dimension, from one index over them all. */
export function unflatten(b: Builder, flat: Atom, counts: readonly Atom[]): Atom[] {
  if (counts.length <= 1) return counts.map(() => flat);
  const [outer, last] = [counts.slice(0, -1), counts[counts.length - 1]];
  if (outer.every((count) => sameAtom(count, int(1)))) return [...outer.map(() => int(0)), flat];
  return [...unflatten(b, b.op("quot", flat, last), outer), b.op("rem", flat, last)];
}

/** The nest as one map. */
export function collapse(l: LaunchBuilder, nest: Nest): Par {
  const counts = nest.dimensions.map(({ count }) => count);
  const map = l.loose(totalOf(l, counts), (flat, r) => {
    for (const count of counts) l.b.assumeSize(count, 1);
    r.inline(bodyOf(nest), unflatten(l.b, flat, counts));
  });
  return { ...map, tasks: nest.tasks };
}
