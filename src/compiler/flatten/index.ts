// Turns each top-level `par` into kernels, which for now stand in place in the host's code.
//
//   par n { (i) => … }    →    kernel groups { the iterations of one group }
//
// A loop around `par`s stays on the host, and gets a second version that runs whole in one thread.

import { clamp } from "../../ir/arithmetic.js";
import { type Atom, type Block, type Buffer, FALSE, type Par, type Stmt, varLike } from "../../ir/nodes.js";
import { entranceOf } from "../../ir/rewriter.js";
import { MAX_SIZE } from "../../ir/scalars.js";
import { assigns, contains, siteIn, sizeOf, usedBy } from "../../ir/walk.js";
import { hasParallel, parallelWork } from "../analysis/parallelism.js";
import { atWorst, counterFor } from "../analysis/work.js";
import { inSequence } from "../kernel/sequential.js";
import { buffersAt, rebodied, type Routine, scalarsAt } from "../passes/routine.js";
import type { Limit } from "../plan.js";
import { CpuSchedule } from "../schedule/cpu/index.js";
import { GpuSchedule } from "../schedule/gpu/index.js";
import { type HostProgram, LaunchBuilder } from "../schedule/launch-builder.js";
import type { Schedule } from "../schedule/schedule.js";
import type { TuningParams } from "../schedule/tuning-params.js";
import { prune } from "../simplify/prune.js";
import { Simplifier } from "../simplify/simplifier.js";
import { Tidier } from "../simplify/tidier.js";
import type { Target } from "../target.js";
import type { HostCode } from "./host-code.js";
import { launchAlone, steadyState } from "./lone-loop.js";
import { Unroller } from "./unroll.js";
import { Flattener } from "./versions.js";

/** A larger loop makes a kernel that takes longer to build than a few rounds of launches take to run. */
const SMALL_LOOP = 64;
const FEW_ROUNDS = 64;

const RESIZING =
  "this loop launches kernels in every round, however little that does, because an array in its state changes size";

class HostScheduler extends Tidier implements HostCode {
  constructor(private readonly host: HostProgram) {
    super(host.b);
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    if (stmt.kind === "par") {
      const l = new LaunchBuilder(this.host, siteIn(stmt));
      return new Flattener(l, this.scheduleFor(l), this).launch(
        this.loosened(stmt, (r) => new Unroller(r)) as Par,
      );
    }
    // The filter's own launches give it memory, once they can tell how much.
    if (stmt.kind === "alloc" && stmt.forPack) return [];
    const loops = stmt.kind === "loop" || stmt.kind === "repeat";
    return loops && (hasParallel([stmt]) || contains([stmt], assigns))
      ? this.arrayLoop(stmt)
      : super.stmt(stmt);
  }

  schedule(build: () => readonly Atom[]): readonly Atom[] {
    return new HostScheduler(this.host).inline(this.b.block([], build, { kind: "once" }));
  }

  inSequence(map: Par): void {
    inSequence(new HostScheduler(this.host), map);
  }

  private scheduleFor(l: LaunchBuilder): Schedule {
    return this.host.target.schedule === "cpu" ? new CpuSchedule(l) : new GpuSchedule(l);
  }

  /** A copy of a statement with one block, in the new variables but not yet added. */
  private loosened(stmt: Stmt, copier: (b: Simplifier) => Tidier): Stmt {
    const r = copier(this.b);
    r.bind(
      usedBy(stmt).filter((atom) => atom.kind === "var"),
      this.atoms(usedBy(stmt).filter((atom) => atom.kind === "var")),
    );
    const args = this.atoms(stmt.args);
    const body = prune(r.block(stmt.blocks[0], entranceOf(stmt.kind, args, 0)), { keepsChecks: true });
    return { ...stmt, out: stmt.out.map(varLike), args, blocks: [body] };
  }

  private arrayLoop(stmt: Stmt): readonly Atom[] {
    const { b } = this;
    const l = new LaunchBuilder(this.host, siteIn(stmt));
    const loop = this.loosened(stmt, (r) => new Tidier(r));
    const sizes = steadyState(loop);
    if (!sizes) {
      l.noteLimit(RESIZING);
      return super.stmt(stmt);
    }
    if (!hasParallel([loop])) return launchAlone(l, loop, sizes);

    const summary =
      "a loop whose rounds have this many operations launches each; a smaller one runs in one thread";
    const threshold = l.threshold({ label: "suff_loop_par", summary, usual: this.scheduleFor(l).loneWork });
    const work = b.convert("i32", atWorst(b, parallelWork(counterFor(b, loop), loop.blocks[0].stmts)));
    const dearToBuild = loop.kind === "loop" && sizeOf([loop]) > SMALL_LOOP;
    const prefersFirst = dearToBuild ? b.op("le", loop.args[0], FEW_ROUNDS) : FALSE;
    return l.versions(
      { threshold, size: clamp(b, work, 1, MAX_SIZE - 1), prefersFirst },
      () => super.stmt(stmt),
      () => launchAlone(l, loop, sizes),
    );
  }
}

export interface Scheduled extends Routine {
  readonly cells: ReadonlySet<Buffer>;
  readonly limits: readonly Limit[];
}

export function schedule(routine: Routine, target: Target, tunables: TuningParams): Scheduled {
  const host: HostProgram = { b: new Simplifier(), target, tunables, cells: new Set(), limits: [] };
  const body: Block = host.b.block([], () => {
    for (const variable of tunables.variables.values()) host.b.assumeSize(variable, 1);
    for (const port of routine.inputs)
      if (port.kind === "array") scalarsAt([port]).forEach((size) => host.b.assumeSize(size));
    return new HostScheduler(host).inline(routine.body);
  });
  const outputs = buffersAt(routine.outputs);
  return {
    ...rebodied(routine, prune(body, { observed: (buffer) => outputs.has(buffer), keepsChecks: true })),
    cells: host.cells,
    limits: host.limits,
  };
}
