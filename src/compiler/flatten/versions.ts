// Gives each nest its versions. Running the inside of a map sequentially is always correct, and is best when
// the map alone fills the device. Otherwise the map is distributed over its body, or failing that, the host
// goes through its rows and launches the inside of each.
//
//                                   →    version threshold <= n { a thread for each row }
//   par n { (i) => par m { … } }         else { expand, then distribute }

import { built } from "../../ir/edit.js";
import { type Atom, type Buffer, FALSE, int, newVar, type Par, sameAtom, type Stmt } from "../../ir/nodes.js";
import { changedBuffers, contains, isOutside, loopDepth, walk } from "../../ir/walk.js";
import { hasParallel, parallelWork } from "../analysis/parallelism.js";
import { stridesIn } from "../analysis/strides.js";
import { atWorst, counterFor, WorkCounter } from "../analysis/work.js";
import { offsetsFrom } from "../passes/lower/sizes.js";
import type { LaunchBuilder } from "../schedule/launch-builder.js";
import { collapse, isLight, isMap, type Nest, nestOf } from "../schedule/nest.js";
import { isRunning, unfused } from "../schedule/par-body.js";
import type { Schedule } from "../schedule/schedule.js";
import { Tidier } from "../simplify/tidier.js";
import { exceedsRoom, inBatches } from "./batches.js";
import { distribute, type Distribution } from "./distribute.js";
import { expand } from "./expand.js";
import { fissionOf, hasProductWithin, isBare } from "./fission.js";
import type { HostCode } from "./host-code.js";
import { labelOf, readsByColumn } from "./labels.js";
import { measureRows } from "./measure.js";
import type { Segment } from "./pieces.js";
import { Segmented } from "./segmented.js";

/** The host goes through the rows only if they are fewer than this. */
const FEW_ROWS = 32;
/** A group is wasted on a shorter row. */
const GROUP_ROW = 128;

const divisions = (stmts: readonly Stmt[]): number => {
  let count = 0;
  walk(stmts, (stmt) => (count += Number(stmt.kind === "prim" && (stmt.op === "quot" || stmt.op === "rem"))));
  return count;
};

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
        allocates: true,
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
    const untiled = (): void => this.launchMap(collapse(this.l, nest));
    if (nest.dimensions.length > 1)
      return loopDepth(nest.stmts) === 1 ? this.inTilesOr(untiled, nest) : untiled();
    if (segment) this.launchSegment(segment);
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
    this.inTilesOr(untiled, nest);
  }

  private inTilesOr(untiled: () => void, nest: Nest): void {
    const { l, schedule } = this;
    const inThreads = (rest: Nest): void => {
      const flat = collapse(l, rest);
      schedule.threads(flat, labelOf(flat));
    };
    const whole = schedule.tiling(nest);
    const tiling = whole && isBare(nest) ? whole : (fissionOf(l, schedule, nest, inThreads) ?? whole);
    if (!tiling) return untiled();
    const prefersSecond = tiling.bytes ? l.b.op("lt", l.spareBytes(), tiling.bytes) : FALSE;
    const [rows, columns] = nest.dimensions.slice(-2).map(({ count }) => count);
    const summary = `${tiling.summary} once the last two dimensions are both this long`;
    const threshold = l.threshold({ label: "suff_tiled", summary, usual: tiling.shortestSide });
    l.versions(
      { threshold, size: l.b.op("min", rows, columns), prefersSecond },
      () => tiling.launch(),
      untiled,
    );
  }

  private inVersions(map: Par): void {
    const { l, schedule } = this;
    const { b } = l;
    const [[count], [body]] = [map.args, map.blocks];
    const varying = stridesIn(body, body.params);
    const diverges = (stmt: Stmt): boolean =>
      (stmt.kind === "repeat" || (stmt.kind === "loop" && varying.has(stmt.args[0]))) && hasParallel([stmt]);
    const marked = contains(body.stmts, diverges) ? undefined : expand(body);
    const expanded = marked && l.loose(count, (row, r) => r.inline(marked, [row]));
    const usual = { ...schedule.saturation(map), ...(!expanded && { most: FEW_ROWS }) };
    const otherwise = expanded ? "is flattened" : "is launched row by row";
    const summary = `with this many rows, each is one thread's; with fewer, the nest ${otherwise}`;
    const threshold = l.threshold({ label: "suff_outer_par", summary, usual });

    const measured = expanded && measureRows(l, this.host, map);
    const counter = counterFor(b, map);
    const ofRow = parallelWork(counter, body.stmts);
    // Row by row, it is each row's launches that must be worth making.
    const work = measured?.work ?? atWorst(b, expanded ? counter.times(map, ofRow) : ofRow);
    const slight = b.op("lt", work, schedule.slightWork);
    const tooLarge = measured ? exceedsRoom(l, expanded, measured) : FALSE;
    l.versions(
      {
        threshold,
        size: b.op("max", measured?.rows ?? count, 1),
        prefersFirst: b.op("or", slight, tooLarge),
        prefersSecond: b.op("or", this.readsAgainstGrain(map), expanded ? hasProductWithin(b, map) : FALSE),
      },
      () => schedule.threads(map, labelOf(map, "nested")),
      () => (expanded ? this.flatten(expanded) : this.host.inSequence(map)),
    );
  }

  private flatten(expanded: Par): void {
    inBatches(this.l, this.schedule, expanded, (batch) => distribute(this, batch));
  }

  /** Whether giving each thread a long row to reduce would have neighbours read memory that is far apart. */
  private readsAgainstGrain(map: Par): Atom {
    const segment = segmentOf(map);
    const simple =
      segment?.outside(segment.inner.args[0]) &&
      !isMap(segment.inner) &&
      !hasParallel([...segment.inner.blocks[0].stmts, ...segment.postlude]);
    if (!segment || !simple) return FALSE;
    const [body] = map.blocks;
    const across = stridesIn(body, body.params);
    const ownRow = contains(
      [segment.inner],
      ({ kind, args }) => kind === "load" && Number.isNaN(across.get(args[0])),
    );
    const against = this.schedule.cooperative ? ownRow && !readsByColumn(segment) : readsByColumn(segment);
    return against ? this.l.b.op("le", GROUP_ROW, segment.inner.args[0]) : FALSE;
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
    const each = atWorst(b, new WorkCounter(b, [inner], outside).of(stmts));
    const measured =
      sameAtom(rows, int(1)) && prelude.length === 0 ? measureRows(l, this.host, inner) : undefined;
    const prefersFirst = b.op("lt", measured?.work ?? b.op("mul", count, each), schedule.grain);
    l.versions(
      { threshold, size: b.op("max", measured?.rows ?? b.convert("i32", count), 1), prefersFirst },
      whole,
      () => {
        const apart = { params: [row], stmts: [...prelude, ...unfused(inner), ...postlude], results: [] };
        if (sameAtom(rows, int(1)))
          return void this.host.schedule(() => new Tidier(b).inline(apart, [int(0)]));
        const expanded = expand(l.loose(rows, (index, r) => r.inline(apart, [index])).blocks[0]);
        if (expanded) this.flatten(l.loose(rows, (index, r) => r.inline(expanded, [index])));
        else whole();
      },
    );
  }
}
