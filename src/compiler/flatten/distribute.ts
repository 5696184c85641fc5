// Distributes a map over the statements of its body, so that each inner `par` gets launches of its own, and
// moves loops and branches that all rows share out to the host. Between launches, what is light is computed
// again and the rest is kept in an array with an element for each row.
//
//   par n { (i) =>                               →    par n { (i) => store @s, i, par m { fold … } }
//     s = par m { fold … }; par m { … s … } }         par n { (i) => s = load @s, i; par m { … s … } }

import { statement } from "../../ir/builder.js";
import { alias, built } from "../../ir/edit.js";
import {
  type Atom,
  type Block,
  type Buffer,
  newBuffer,
  type Par,
  type Stmt,
  type Var,
} from "../../ir/nodes.js";
import { buffersOf, changedBuffers, contains, containsKind, isAssertion, isOutside } from "../../ir/walk.js";
import { hasParallel } from "../analysis/parallelism.js";
import { isRepeatable } from "../analysis/rounding.js";
import { newSizes } from "../passes/lower/sizes.js";
import type { LaunchBuilder } from "../schedule/launch-builder.js";
import { isLight, isMap, totalOf } from "../schedule/nest.js";
import { labelOf } from "./labels.js";
import { predicate } from "./predicate.js";
import type { Surroundings } from "./segmented.js";

export interface Distribution extends Surroundings {
  /** Launches a map whose body is light code, then one `par`, then perhaps more scalar code. */
  launchInner(map: Par): void;
}

class Distributor {
  private readonly l: LaunchBuilder;
  private readonly rows: Atom;
  private readonly row: Var;
  private readonly outside: (atom: Atom) => boolean;
  private readonly changed: ReadonlySet<Buffer>;
  /** Gives every launch the values that earlier statements bound. */
  private readonly prelude: Stmt[] = [];

  constructor(
    private readonly around: Distribution,
    private readonly map: Par,
  ) {
    this.l = around.l;
    [this.rows] = map.args;
    [this.row] = map.blocks[0].params;
    this.outside = isOutside(map);
    this.changed = changedBuffers([map]);
  }

  run(): void {
    const stmts = [...predicate(this.map.blocks[0].stmts, this.outside)];
    const scalarRun = (): Stmt[] => {
      const end = stmts.findIndex((stmt) => this.standsAlone(stmt));
      return stmts.splice(0, end < 0 ? Infinity : end);
    };
    while (stmts.length > 0) {
      this.scalars(scalarRun(), stmts.length === 0);
      const stmt = stmts.shift();
      if (stmt?.kind === "region") this.allocate(stmt);
      else if (stmt?.kind === "par") {
        const run = isMap(stmt) ? [] : scalarRun();
        // A postlude may run while other threads of its group are still writing.
        const written = changedBuffers([stmt]);
        if ([...buffersOf(run)].some((buffer) => written.has(buffer))) stmts.unshift(...run.splice(0));
        this.launch([stmt, ...run], (map) => this.around.launchInner(map));
      } else if (stmt) this.interchange(stmt);
    }
  }

  private standsAlone(stmt: Stmt): boolean {
    const shared = (stmt.kind === "loop" || stmt.kind === "if") && this.outside(stmt.args[0]);
    return stmt.kind === "par" || stmt.kind === "region" || (shared && hasParallel([stmt]));
  }

  private over(stmts: readonly Stmt[]): Par {
    const body: Block = { params: [this.row], stmts: [...this.prelude, ...stmts], results: [] };
    return this.l.loose(this.rows, (row, r) => r.inline(body, [row]));
  }

  private inThreads(map: Par): void {
    this.around.schedule.threads(map, labelOf(map));
  }

  private scalars(run: readonly Stmt[], last: boolean): void {
    // A check in the prelude runs only where something after it does.
    const checks = contains(run, isAssertion) || (last && containsKind(run, "check"));
    const light = run.every((stmt) => isLight(stmt, this.changed)) && isRepeatable(run, this.l.target);
    if (light && !checks) this.prelude.push(...run);
    else this.launch(run, (map) => this.inThreads(map));
  }

  private launch(stmts: readonly Stmt[], how: (map: Par) => void): void {
    const isRedone = (stmt: Stmt): boolean => stmt.kind === "prim" && isRepeatable([stmt], this.l.target);
    const kept = stmts.map((stmt) => (isRedone(stmt) ? [] : this.arraysFor(stmt.out)));
    how(this.over([...stmts, ...stmts.flatMap((stmt, k) => this.saving(kept[k], stmt.out))]));
    this.prelude.push(
      ...stmts.flatMap((stmt, k) => (isRedone(stmt) ? stmt : this.restoring(kept[k], stmt.out))),
    );
  }

  private arraysFor(values: readonly Atom[]): Buffer[] {
    return values.map(({ type }) => this.l.b.alloc(newBuffer(type), this.rows));
  }

  private saving(arrays: readonly Buffer[], values: readonly Atom[]): readonly Stmt[] {
    return built((b) => arrays.forEach((array, k) => b.store(array, this.row, values[k])));
  }

  private restoring(arrays: readonly Buffer[], vars: readonly Var[]): Stmt[] {
    return arrays.map((array, k) =>
      statement({ kind: "load", out: [vars[k]], args: [this.row], buffers: [array], offset: 0 }),
    );
  }

  private allocate({ out, args: [size], buffers }: Stmt): void {
    const { l, rows } = this;
    let total: Atom;
    if (this.outside(size)) {
      total = totalOf(l, [rows, size]);
      this.prelude.push(statement({ kind: "prim", op: "mul", out, args: [this.row, size] }));
    } else {
      const sizes = newSizes(l.b, rows);
      this.inThreads(this.over(this.saving([sizes], [size])));
      const offsets = this.around.offsets(sizes, rows);
      total = l.b.load(offsets, rows);
      this.prelude.push(...this.restoring([offsets], out));
    }
    for (const buffer of buffers) l.b.alloc(buffer, total);
  }

  private interchange(stmt: Stmt): void {
    const { b } = this.l;
    const arrays = this.arraysFor(stmt.out);
    const inside = ({ stmts, results }: Block, first: readonly Stmt[] = []): Atom[] => {
      distribute(this.around, this.over([...first, ...stmts, ...this.saving(arrays, results)]));
      return [];
    };
    const [body, otherwise] = stmt.blocks;
    if (stmt.kind === "if")
      b.if(
        stmt.args[0],
        () => inside(body),
        () => inside(otherwise),
      );
    else {
      if (arrays.length > 0) this.inThreads(this.over(this.saving(arrays, stmt.args.slice(1))));
      const [index, ...state] = body.params;
      b.each(stmt.args[0], (k) => inside(body, [alias([index], [k]), ...this.restoring(arrays, state)]));
    }
    this.prelude.push(...this.restoring(arrays, stmt.out));
  }
}

/** `map` has no private arrays but the regions that `expand` has given it. */
export function distribute(around: Distribution, map: Par): void {
  new Distributor(around, map).run();
}
