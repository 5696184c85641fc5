// Measures, at run time, a map whose rows differ in length. A million rows are no parallelism if one of them holds
// most of the work, and only a pass over their lengths can tell.

import { mulAdd } from "../../ir/arithmetic.js";
import { type Atom, type Buffer, type Par, real, type Stmt } from "../../ir/nodes.js";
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
  /** As f32s: the elements of all the rows and of the longest, and the work that flattening would share out. */
  readonly elements: Atom;
  readonly longest: Atom;
  readonly work: Atom;
}

/** The statements that give a `par`'s count, with the checks that make their loads safe. */
function inputsOf(par: Stmt, stmts: readonly Stmt[], changed: ReadonlySet<Buffer>): Stmt[] {
  const before = stmts.slice(0, stmts.indexOf(par));
  const checks = before.filter((stmt) => containsKind([stmt], "check") && isLight(stmt, changed));
  return [...checks, ...sliceFor(before, [...par.args, ...checks.flatMap(usedBy)])];
}

/** Gives nothing if the rows have one length, or if finding a length is real work. */
export function measureRows(l: LaunchBuilder, host: HostCode, map: Par): Measured | undefined {
  const { b } = l;
  const [[count], [{ params, stmts: original }]] = [map.args, map.blocks];
  const [outside, changed] = [isOutside(map), changedBuffers([map])];
  const stmts = predicate(original, outside);
  const needed = new Set<Stmt>();
  const uneven = stmts.filter((stmt) => {
    const inputs = stmt.kind === "par" && !outside(stmt.args[0]) && inputsOf(stmt, stmts, changed);
    if (!inputs || !inputs.every((input) => isLight(input, changed))) return false;
    for (const input of inputs) needed.add(input);
    return true;
  });
  if (uneven.length === 0) return undefined;

  const counter = new WorkCounter(b, stmts, outside);
  const perElement = uneven
    .map(({ blocks }) => counter.of(blocks[0].stmts))
    .map((work) => ({ ...work, guess: b.op("add", work.guess, 1) }));
  const lengths = {
    params,
    stmts: stmts.filter((stmt) => needed.has(stmt)),
    results: uneven.map(({ args }) => args[0]),
  };
  const sum = (terms: readonly Atom[]): Atom => terms.reduce((x, y) => b.op("add", x, y));
  const tally = (row: Atom): Atom[] => {
    const sizes = new Tidier(b).inline(lengths, [row]).map((size) => b.convert("f32", size));
    // In elements of the first `par`.
    const size = sum(
      sizes.map((each, k) =>
        k === 0 ? each : b.op("mul", each, b.op("div", perElement[k].guess, perElement[0].guess)),
      ),
    );
    return [foldWith(b, "add", real(0), b.op("add", size, 1)), foldWith(b, "max", real(1), size)];
  };
  const [elements, longest] = host.schedule(() => b.par(count, tally, l.site));

  // Every row also does what its length has no part in, such as clearing a table.
  const fixed = stmts.filter(
    (stmt) => (stmt.kind === "par" || stmt.kind === "loop") && outside(stmt.args[0]),
  );
  const [perRow, rows] = [counter.of(fixed).guess, b.convert("f32", count)];
  const unit = { guess: perElement[0].guess, unknown: perElement.some(({ unknown }) => unknown) };
  const all = mulAdd(b, elements, unit.guess, b.op("mul", rows, perRow));
  return {
    rows: b.op("min", count, b.convert("i32", b.op("div", all, mulAdd(b, longest, unit.guess, perRow)))),
    elements,
    longest,
    work: b.op(
      "max",
      b.op("mul", elements, atWorst(b, unit)),
      b.op("mul", rows, parallelWork(counter, fixed).guess),
    ),
  };
}
