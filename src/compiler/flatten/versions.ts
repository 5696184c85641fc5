// Gives each nest its versions. Running the inside of a map sequentially is always correct, and is best when
// the map alone fills the device. Otherwise the map is distributed over its body, or failing that, the host
// goes through its rows and launches the inside of each.

import { built, editStmts } from "../../ir/edit.js";
import { int, newVar, sameAtom, type Atom, type Buffer, type Par, type Stmt } from "../../ir/nodes.js";
import { foldWith } from "../../ir/operators.js";
import { MAX_SIZE } from "../../ir/scalars.js";
import { changedBuffers, contains, sliceFor, usedBy, walk } from "../../ir/walk.js";
import { stridesIn } from "../analysis/strides.js";
import { offsetsFrom } from "../passes/lower/sizes.js";
import { Tidier } from "../simplify/tidier.js";
import { distribute, type Distribution } from "./distribute.js";
import { expand } from "./expand.js";
import { isOutside, real, type LaunchBuilder } from "../schedule/launch-builder.js";
import { collapse, hasParallel, isLight, isMap, nestOf } from "../schedule/nest.js";
import type { Segment } from "./pieces.js";
import { predicate } from "./predicate.js";
import { labelOf, readsByColumn } from "./labels.js";
import type { Schedule } from "../schedule/schedule.js";
import { Segmented } from "./segmented.js";
import { isRunning, unfused } from "../schedule/par-body.js";
import { workOf } from "../analysis/work.js";

/** The host goes through the rows only if they are fewer than this. */
const FEW_ROWS = 32;
const MOST_EXPANDED = 2 ** 28;
/** A group is wasted on a shorter row. */
const GROUP_ROW = 128;

/** What flattening needs from the code around a nest. */
export interface HostCode {
  /** Schedules the statements that `build` adds. */
  schedule(build: () => readonly Atom[]): readonly Atom[];
  /** Adds a map as a loop on the host. */
  inSequence(map: Par): void;
}

const divisions = (stmts: readonly Stmt[]): number => {
  let count = 0;
  walk(stmts, (stmt) => (count += Number(stmt.kind === "prim" && (stmt.op === "quot" || stmt.op === "rem"))));
  return count;
};

/** A loop over parallel work would launch it in every round, so it is one round that must be worth that. */
function withOneRound(map: Par): Stmt {
  const once = (stmt: Stmt): Stmt =>
    stmt.kind === "loop" && hasParallel([stmt]) ? { ...stmt, args: [int(1)] } : stmt;
  return editStmts([map], once)[0];
}

function segmentOf(map: Par): Segment | undefined {
  const { params, stmts } = map.blocks[0];
  const at = stmts.findIndex((stmt) => stmt.kind === "par");
  const changed = changedBuffers(stmts.slice(0, at + 1));
  const [prelude, postlude] = [stmts.slice(0, at), stmts.slice(at + 1)];
  if (at < 0 || !prelude.every((stmt) => isLight(stmt, changed))) return undefined;
  return {
    rows: map.args[0],
    row: params[0],
    prelude,
    inner: stmts[at] as Par,
    postlude,
    outside: isOutside(map),
  };
}

export class Flattener implements Distribution {
  constructor(
    readonly l: LaunchBuilder,
    readonly schedule: Schedule,
    private readonly host: HostCode,
  ) {}

  /** Launches a `par` that stands at top level, and gives its results. */
  launch(par: Par): Atom[] {
    const { l } = this;
    if (isMap(par)) this.launchMap(par);
    else {
      const cells = par.out.map((v) => l.newCell(v));
      const postlude = built((b) => cells.forEach((cell, k) => b.store(cell, 0, par.out[k])));
      this.launchSegment({
        rows: int(1),
        row: newVar("i32"),
        prelude: [],
        inner: par,
        postlude,
        outside: isOutside(par),
      });
      return cells.map((cell) => l.b.load(cell, 0));
    }
    return [];
  }

  offsets(sizes: Buffer, count: Atom): Buffer {
    let offsets = sizes;
    this.host.schedule(() => ((offsets = offsetsFrom(this.l.b, sizes, count, this.l.site)), []));
    return offsets;
  }

  launchInner(map: Par): void {
    const segment = segmentOf(map);
    const nest = nestOf(map, 2);
    if (nest.dimensions.length > 1) this.launchMap(collapse(this.l, nest));
    else if (segment) this.launchSegment(segment);
    else this.schedule.threads(map, labelOf(map));
  }

  private launchMap(map: Par): void {
    const { l, schedule } = this;
    if (!hasParallel(map.blocks[0].stmts)) return schedule.threads(map, labelOf(map));
    const nest = nestOf(map);
    if (nest.dimensions.length === 1) return this.inVersions(map);

    const untiled = (): void => {
      const flat = collapse(l, nestOf(map, 2));
      // Where the indices only rejoin, the dimensions were never apart in memory.
      if (schedule.cooperative || divisions([flat]) <= divisions([map])) this.launchMap(flat);
      else this.inVersions(map);
    };
    const tiling = schedule.tiling(nest);
    if (!tiling) return untiled();
    const [rows, columns] = nest.dimensions.slice(-2).map(({ count }) => count);
    const summary = `${tiling.summary} once the last two dimensions are both this long`;
    const threshold = l.threshold({ label: "suff_tiled", summary, usual: tiling.shortestSide });
    l.versions(threshold, l.b.op("min", rows, columns), () => tiling.launch(), untiled);
  }

  private inVersions(map: Par): void {
    const { l, schedule } = this;
    const { b } = l;
    const [body] = map.blocks;
    const varying = stridesIn(body, body.params);
    const diverges = (stmt: Stmt): boolean =>
      (stmt.kind === "repeat" || (stmt.kind === "loop" && varying.has(stmt.args[0]))) && hasParallel([stmt]);
    const marked = contains(body.stmts, diverges) ? undefined : expand(body);
    const expanded = marked && l.loose(map.args[0], (row, r) => r.inline(marked, [row]));
    const usual = Math.min(schedule.saturation(map), expanded ? MAX_SIZE : FEW_ROWS);
    const otherwise = expanded ? "is flattened" : "is launched row by row";
    const summary = `with this many rows, each is one thread's; with fewer, the nest ${otherwise}`;
    const threshold = l.threshold({ label: "suff_outer_par", summary, usual });

    const { rows, work } = (expanded && this.measureRows(map)) || {
      rows: this.rowsWorthThreads(map, usual),
      work: workOf(b, [withOneRound(map)], isOutside(map), expanded ? 32 : 1e4),
    };
    const slight = b.op("lt", work, schedule.cooperative ? schedule.loneWork * 16 : schedule.grain);
    const size = b.op(
      "max",
      rows,
      b.op("select", expanded ? b.op("or", slight, this.isTooLarge(expanded)) : slight, usual, 1),
    );
    l.versions(
      threshold,
      size,
      () => schedule.threads(map, labelOf(map, "nested")),
      () => (expanded ? distribute(this, expanded) : this.host.inSequence(map)),
    );
  }

  /** Whether giving every row its private arrays at once takes more memory than the threads would. */
  private isTooLarge(expanded: Par): Atom {
    const { b } = this.l;
    const sizes = expanded.blocks[0].stmts
      .flatMap(({ kind, args }) => (kind === "alloc" ? args : []))
      .filter(isOutside(expanded));
    const rows = b.convert("f32", expanded.args[0]);
    const total = sizes.reduce(
      (sum, size) => b.op("add", sum, b.op("mul", rows, b.convert("f32", size))),
      real(0),
    );
    return b.op("lt", MOST_EXPANDED, total);
  }

  /** The count of rows, or less than `enough` if one thread to a row would read memory against the grain. */
  private rowsWorthThreads(map: Par, enough: number): Atom {
    const { b } = this.l;
    const segment = segmentOf(map);
    const simple =
      segment?.outside(segment.inner.args[0]) &&
      !isMap(segment.inner) &&
      !hasParallel([...segment.inner.blocks[0].stmts, ...segment.postlude]);
    if (!segment || !simple) return map.args[0];
    const [body] = map.blocks;
    const across = stridesIn(body, body.params);
    const ownRow = contains(
      [segment.inner],
      ({ kind, args }) => kind === "load" && Number.isNaN(across.get(args[0])),
    );
    const against = this.schedule.cooperative ? ownRow && !readsByColumn(segment) : readsByColumn(segment);
    const long = b.op("le", GROUP_ROW, segment.inner.args[0]);
    return against ? b.op("min", segment.rows, b.op("select", long, enough - 1, MAX_SIZE)) : segment.rows;
  }

  /** Of rows that differ in length: how many of the longest the work would make, and that work. */
  private measureRows(map: Par): { rows: Atom; work: Atom } | undefined {
    const { b } = this.l;
    const [{ params, stmts: original }] = map.blocks;
    const [outside, changed] = [isOutside(map), changedBuffers([map])];
    const stmts = predicate(original, outside);
    const at = stmts.findIndex((stmt) => stmt.kind === "par" && !outside(stmt.args[0]));
    if (at < 0) return undefined;
    const { args, blocks } = stmts[at];
    // The checks make the loads safe.
    const checks = stmts
      .slice(0, at)
      .filter((stmt) => contains([stmt], ({ kind }) => kind === "check") && isLight(stmt, changed));
    const needed = new Set([
      ...checks,
      ...sliceFor(stmts.slice(0, at), [...args, ...checks.flatMap(usedBy)]),
    ]);
    if (![...needed].every((stmt) => isLight(stmt, changed))) return undefined;

    const length = { params, stmts: stmts.filter((stmt) => needed.has(stmt)), results: args };
    const [total, longest] = this.host.schedule(() =>
      b.par(
        map.args[0],
        (row) => {
          const count = b.convert("f32", new Tidier(b).inline(length, [row])[0]);
          return [foldWith(b, "add", real(0), b.op("add", count, 1)), foldWith(b, "max", real(1), count)];
        },
        this.l.site,
      ),
    );
    const rows = b.op("min", map.args[0], b.convert("i32", b.op("div", total, longest)));
    return { rows, work: b.op("mul", total, workOf(b, blocks[0].stmts, outside)) };
  }

  private launchSegment(segment: Segment): void {
    const { l, schedule } = this;
    const { b } = l;
    const { rows, row, prelude, inner, postlude, outside } = segment;
    const { stmts } = inner.blocks[0];
    const whole = (): void => new Segmented(this, segment).launch();
    const foldsOnly = !isMap(inner) && inner.buffers.length === 0 && !stmts.some(isRunning);
    if (!foldsOnly || !outside(inner.args[0]) || !hasParallel(stmts)) return whole();

    const usual = schedule.saturation(inner);
    const summary =
      "with this many elements to reduce, each is one thread's; with fewer, they are computed first, in parallel";
    const threshold = l.threshold({ label: "suff_outer_par", summary, usual });
    const count = b.op("mul", b.convert("f32", rows), b.convert("f32", inner.args[0]));
    const small = b.op("lt", b.op("mul", count, workOf(b, stmts, outside, 1e4)), schedule.grain);
    const size = b.op("max", b.convert("i32", count), b.op("select", small, usual, 1));
    l.versions(threshold, size, whole, () => {
      const apart = { params: [row], stmts: [...prelude, ...unfused(inner), ...postlude], results: [] };
      if (sameAtom(rows, int(1))) return void this.host.schedule(() => new Tidier(b).inline(apart, [int(0)]));
      const expanded = expand(l.loose(rows, (index, r) => r.inline(apart, [index])).blocks[0]);
      if (expanded)
        distribute(
          this,
          l.loose(rows, (index, r) => r.inline(expanded, [index])),
        );
      else whole();
    });
  }
}
