// A `par` whose sinks make arrays becomes one that writes to buffers.
//
//   ys = par n { (i) => collect x }    →    alloc @ys, n; par n { (i) => store @ys, i, x }

import { inRange } from "../../../ir/arithmetic.js";
import { withoutResults } from "../../../ir/builder.js";
import { blockOf, editStmts } from "../../../ir/edit.js";
import { type Atom, type Block, type Buffer, newVar, type Par, type Stmt } from "../../../ir/nodes.js";
import { foldWith } from "../../../ir/operators.js";
import { isSink, partsOf, sinksOf } from "../../../ir/slots.js";
import { changedBuffers } from "../../../ir/walk.js";
import { isRepeatable } from "../../analysis/rounding.js";
import { prune } from "../../simplify/prune.js";
import { type Layout, newHome, own, rowOf, scalarsOf, wholeBuffer, ZERO } from "./layout.js";
import type { Destination, Lowering } from "./lowering.js";
import { refitted } from "./refit.js";
import { bufferFor, type Collector, EvenRows, sharedSizes, UnevenRows } from "./rows.js";

export class ParLowering {
  private readonly body: Block;
  private readonly count: Atom;
  /** By handle: the arrays that exist before the `par` runs. */
  private readonly arrays: Map<Atom, Layout> = new Map();
  private readonly collectors: Map<Stmt, Collector> = new Map();

  constructor(
    private readonly l: Lowering,
    private readonly par: Par,
  ) {
    this.body = par.blocks[0];
    this.count = l.atom(par.args[0]);
  }

  lower(): readonly Atom[] {
    const { l, body } = this;
    const sinks = sinksOf(this.par);
    for (const sink of sinks) this.prepare(sink);
    let lowered = this.attempt();
    const uneven = this.unevenRows();
    if (uneven.size > 0) {
      const measuring = this.measuring(uneven);
      if (!this.isSureOfSizes(measuring, uneven))
        return l.inline(blockOf(refitted(this.par, [...uneven.keys()]), this.par.out));
      l.b.emit(measuring);
      for (const [sink, rows] of uneven) {
        rows.layOut();
        this.collectors.set(sink, rows);
      }
      lowered = this.attempt();
    }
    for (const [sink, collector] of this.collectors) this.arrays.set(sink.out[0], collector.allocate());

    const combined = sinks.filter((sink) => sink.kind === "combine").flatMap((sink) => sink.out);
    const scalars = l.b.emit({ ...lowered, buffers: combined.map((handle) => this.arrayOf(handle).data) });
    const scalarOf = (handle: Atom): Atom =>
      scalars[body.results.filter(({ rank }) => rank === 0).indexOf(handle)];
    for (const { out } of sinks.filter((sink) => sink.kind === "compact")) {
      const kept = scalars[this.scalarHandles().indexOf(out[0])];
      l.b.assumeSize(kept);
      for (const handle of out.slice(1))
        this.arrays.set(handle, wholeBuffer(this.arrayOf(handle).data, kept));
    }
    return body.results.map((handle) =>
      handle.rank === 0 ? scalarOf(handle) : l.token(this.arrayOf(handle)),
    );
  }

  private arrayOf(handle: Atom): Layout {
    return this.arrays.get(handle) as Layout;
  }

  /** The scalar results, then the counts of compactions, which give lengths even if nothing else uses them. */
  private scalarHandles(): Atom[] {
    const counts = sinksOf(this.par).flatMap((sink) => (sink.kind === "compact" ? [sink.out[0]] : []));
    return [...new Set([...this.body.results.filter(({ rank }) => rank === 0), ...counts])];
  }

  private prepare(sink: Stmt): void {
    const { l, count } = this;
    const fresh = (handle: Atom): Layout => wholeBuffer(l.b.alloc(bufferFor(handle), count), count);
    for (const handle of sink.kind === "compact" ? sink.out.slice(1) : []) {
      const data = bufferFor(handle);
      l.b.add({ kind: "alloc", args: [count], buffers: [data], forPack: true });
      this.arrays.set(handle, wholeBuffer(data, count));
    }
    partsOf(sink).targets.forEach((target, k) => {
      const old = l.layoutOf(l.atom(target));
      this.arrays.set(sink.out[k], own(l.b, old, newHome(old), this.par.site));
    });
    if (sink.kind === "place") for (const handle of sink.out) l.contested.add(this.arrayOf(handle).data);
    if (sink.kind !== "collect") return;

    const [handle] = sink.out;
    const destination = this.takeDestination(handle);
    const [data, start] = [destination?.data ?? bufferFor(handle), destination?.start(count)];
    if (handle.rank > 1) this.collectors.set(sink, new EvenRows(l.b, count, data, start, this.par.site));
    else
      this.arrays.set(handle, start ? { ...wholeBuffer(data, count), start, partial: true } : fresh(handle));
  }

  private takeDestination(handle: Atom): Destination | undefined {
    const array = this.par.out[this.body.results.indexOf(handle)];
    const destination = this.l.destinations.get(array);
    this.l.destinations.delete(array);
    return destination;
  }

  /** Lowers the body. Whether its rows have one shape shows only afterwards. */
  private attempt(): Par {
    const { l } = this;
    const iteration = (index: Atom): Atom[] => {
      for (const [sink, collector] of this.collectors) {
        const [row] = sink.args;
        const destination = collector.destination(index);
        const madeHere = this.body.stmts.some(
          (stmt) => (stmt.kind === "par" || stmt.kind === "list") && stmt.out.some((v) => v === row),
        );
        if (destination && madeHere) l.destinations.set(row, destination);
      }
      this.run(index, (sink) => this.sink(sink, index));
      for (const sink of this.collectors.keys()) l.destinations.delete(sink.args[0]);
      return l.atoms(this.scalarHandles());
    };
    return l.b.looseParallel(this.count, iteration, this.par.site);
  }

  private run(index: Atom, sink: (stmt: Stmt) => void): void {
    this.l.bind(this.body.params, [index]);
    for (const stmt of this.body.stmts) {
      if (isSink(stmt) && stmt.kind !== "prefix") sink(stmt);
      else this.l.stmts([stmt]);
    }
  }

  private unevenRows(): Map<Stmt, UnevenRows> {
    const { l, count } = this;
    const uneven = new Map<Stmt, UnevenRows>();
    for (const [sink, collector] of this.collectors) {
      const shared = sharedSizes(l.b, (collector as EvenRows).sample as Layout);
      if (!shared.includes(undefined)) continue;
      uneven.set(sink, new UnevenRows(l.b, count, bufferFor(sink.out[0]), shared, this.par.site));
    }
    return uneven;
  }

  private measuring(uneven: ReadonlyMap<Stmt, UnevenRows>): Par {
    const { l } = this;
    const measure = (index: Atom): void =>
      this.run(index, (sink) => uneven.get(sink)?.measure(index, l.layoutOf(l.atom(sink.args[0]))));
    return l.b.looseParallel(this.count, withoutResults(measure), this.par.site);
  }

  /** Whether making the rows is sure to give the sizes that measuring them did. */
  private isSureOfSizes(measuring: Par, uneven: ReadonlyMap<Stmt, UnevenRows>): boolean {
    const { contested, target } = this.l;
    const unchecked = editStmts([measuring], (stmt) => (stmt.kind === "check" ? [] : stmt));
    const observed = (buffer: Buffer): boolean => [...uneven.values()].some((rows) => rows.isTally(buffer));
    const { stmts } = prune(blockOf(unchecked), { observed });
    return isRepeatable(stmts, target) && ![...changedBuffers(stmts)].some((buffer) => contested.has(buffer));
  }

  private sink(sink: Stmt, index: Atom): void {
    const { l } = this;
    const { b } = l;
    const args = l.atoms(sink.args);
    if (sink.kind === "fold") return l.stmts([sink]);
    if (sink.kind === "compact" && sink.out.length === 1) {
      return l.bind(sink.out, [foldWith(b, "add", ZERO, b.convert("i32", args[0]))]);
    }
    if (sink.kind === "compact") {
      const buffers = sink.out.slice(1).map((handle) => this.arrayOf(handle).data);
      const end = b.add({ kind: "pack", out: [newVar("i32")], args: [ZERO, this.count, ...args], buffers });
      return l.bind(sink.out.slice(0, 1), end);
    }
    if (sink.kind !== "collect") return this.write(sink, args);
    if (args[0].rank > 0) return this.collectors.get(sink)?.put(index, l.layoutOf(args[0]));
    const { data, start } = this.arrayOf(sink.out[0]);
    b.store(data, b.op("add", start, index), args[0]);
  }

  /** A `place` or a `combine`. */
  private write(sink: Stmt, args: readonly Atom[]): void {
    const { l } = this;
    const { b } = l;
    const { index, neutral, values, operator } = partsOf(sink, args);
    const targets = sink.out.map((handle) => this.arrayOf(handle));
    const bins = scalarsOf(b, targets[0]).length;

    // Rows have each been given a place of their own already.
    const contested = values.every(({ rank }) => rank === 0);
    const put = (buffers: readonly Buffer[], at: Atom, scalars: readonly Atom[]): void => {
      if (sink.kind === "place")
        return buffers.forEach((buffer, k) =>
          b.add({ kind: "store", args: [at, scalars[k]], buffers: [buffer], offset: 0, contested }),
        );
      const blocks = [l.block(operator, { kind: "operator" })];
      b.add({ kind: "accumulate", args: [ZERO, bins, at, ...neutral, ...scalars], buffers, blocks });
    };
    /** The rows of these fields have one shape. */
    const putFields = (slots: readonly number[]): void => {
      const buffers = slots.map((slot) => targets[slot].data);
      if (values[slots[0]].rank === 0)
        return put(
          buffers,
          index,
          slots.map((slot) => values[slot]),
        );
      const place = scalarsOf(b, rowOf(b, targets[slots[0]], index));
      const sources = slots
        .map((slot) => l.layoutOf(values[slot]))
        .map((row) => ({ ...row, ...scalarsOf(b, row) }));
      const scalars = (j: Atom): Atom[] =>
        sources.map(({ data, start }) => b.load(data, b.op("add", start, j)));
      b.parEach(place.length, (j) => put(buffers, b.op("add", place.start, j), scalars(j)), this.par.site);
    };
    const slots = targets.map((_, slot) => slot);
    b.when(inRange(b, index, targets[0].length), () =>
      sink.kind === "place" ? slots.forEach((slot) => putFields([slot])) : putFields(slots),
    );
  }
}
