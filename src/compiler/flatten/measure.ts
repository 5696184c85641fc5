// Measures, at run time, a map whose rows differ in length. A million rows are no parallelism if one of them holds
// most of the work, and only a pass over their lengths can tell.

import { mulAdd } from "../../ir/arithmetic.js";
import { type Atom, type Par, real } from "../../ir/nodes.js";
import { foldWith } from "../../ir/operators.js";
import { changedBuffers, containsKind, isOutside, sliceFor, usedBy } from "../../ir/walk.js";
import { parallelWork } from "../analysis/parallelism.js";
import { atWorst, WorkCounter } from "../analysis/work.js";
import type { LaunchBuilder } from "../schedule/launch-builder.js";
import { isLight } from "../schedule/nest.js";
import { Tidier } from "../simplify/tidier.js";
import type { HostCode } from "./host-code.js";
import { predicate } from "./predicate.js";

export interface Measured {
  /** How many of the dearest row all the work would make. */
  readonly rows: Atom;
  /** As f32s: the elements of all the rows, and the work that flattening would share out. */
  readonly elements: Atom;
  readonly work: Atom;
}

/** Gives nothing if the rows have one length, or if finding a length is real work. */
export function measureRows(l: LaunchBuilder, host: HostCode, map: Par): Measured | undefined {
  const { b } = l;
  const [[count], [{ params, stmts: original }]] = [map.args, map.blocks];
  const [outside, changed] = [isOutside(map), changedBuffers([map])];
  const stmts = predicate(original, outside);
  const at = stmts.findIndex((stmt) => stmt.kind === "par" && !outside(stmt.args[0]));
  if (at < 0) return undefined;
  const { args, blocks } = stmts[at];
  // The checks make the loads safe.
  const checks = stmts.slice(0, at).filter((stmt) => containsKind([stmt], "check") && isLight(stmt, changed));
  const needed = new Set([...checks, ...sliceFor(stmts.slice(0, at), [...args, ...checks.flatMap(usedBy)])]);
  if (![...needed].every((stmt) => isLight(stmt, changed))) return undefined;

  const length = { params, stmts: stmts.filter((stmt) => needed.has(stmt)), results: args };
  const tally = (row: Atom): Atom[] => {
    const size = b.convert("f32", new Tidier(b).inline(length, [row])[0]);
    return [foldWith(b, "add", real(0), b.op("add", size, 1)), foldWith(b, "max", real(1), size)];
  };
  const [elements, longest] = host.schedule(() => b.par(count, tally, l.site));

  const counter = new WorkCounter(b, stmts, outside);
  const perElement = b.op("add", counter.of(blocks[0].stmts).guess, 1);
  // Every row also does what its length has no part in, such as clearing a table.
  const fixed = stmts.filter(
    (stmt) => (stmt.kind === "par" || stmt.kind === "loop") && outside(stmt.args[0]),
  );
  const perRow = counter.of(fixed).guess;
  const rows = b.convert("f32", count);
  const [all, dearest] = [
    mulAdd(b, elements, perElement, b.op("mul", rows, perRow)),
    mulAdd(b, longest, perElement, perRow),
  ];
  const uneven = b.op("mul", elements, atWorst(b, counter.of(blocks[0].stmts)));
  return {
    rows: b.op("min", count, b.convert("i32", b.op("div", all, dearest))),
    elements,
    work: b.op("max", uneven, b.op("mul", rows, parallelWork(counter, fixed).guess)),
  };
}
