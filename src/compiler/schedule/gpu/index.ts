// The GPU schedule. Neighbouring threads take neighbouring iterations, and a task is one work-group. Nothing
// assumes that groups run in any order, or at the same time.

import { ceilDiv, mulAdd } from "../../../ir/arithmetic.js";
import type { Atom, Par, Stmt } from "../../../ir/nodes.js";
import { assigns, contains, sliceFor } from "../../../ir/walk.js";
import { Tidier } from "../../simplify/tidier.js";
import type { LaunchBuilder, KernelLabel } from "../launch-builder.js";
import type { Nest } from "../nest.js";
import type { Cutting, Schedule, Tiling } from "../schedule.js";
import { Cooperation, isSmall, localMemoryFor, type Allowance } from "./cooperate.js";
import { Group, strided } from "./group.js";
import { productTiles, transposedTiles } from "./tiles.js";

const ALLOWANCES: readonly Allowance[] = [
  { items: 7, bins: 2048 },
  { items: 3, bins: 1024 },
  { items: 1, bins: 256 },
  { items: 1, bins: 1 },
];
/** A kernel with private arrays holds them for every thread at once. */
const SCRATCH_THREADS = 2 ** 14;

export class GpuSchedule implements Schedule {
  readonly cooperative: boolean = true;
  readonly grain: number = 2 ** 14;
  readonly loneWork: number = 2 ** 8;

  constructor(private readonly l: LaunchBuilder) {}

  private get groupSize(): number {
    const most = this.l.target.maxGroupSize;
    return this.l.size({
      class: "group_size",
      label: "group_size",
      summary: "threads in a work-group",
      usual: 256,
      most,
    });
  }

  private get groups(): number {
    const usual = Math.max(64, this.l.target.workers * 8);
    return this.l.size({
      class: "num_groups",
      label: "num_groups",
      summary: "work-groups that fill the device",
      usual,
      most: 2 ** 16 - 1,
    });
  }

  saturation(): number {
    return this.l.target.workers * 1024;
  }

  cutting(): Cutting {
    return { tasks: this.groups, quantum: this.groupSize, longestFold: 2048 * this.groupSize };
  }

  tiling(nest: Nest): Tiling | undefined {
    return productTiles(this.l, nest) ?? transposedTiles(this.l, () => this.groupSize, nest);
  }

  threads(par: Par, label: KernelLabel): void {
    const { l, groupSize } = this;
    const { b } = l;
    const [count] = par.args;
    // A map needs no results from other groups, so it has a thread for each iteration if it can.
    const { mostGroups, optimisingCompiler } = l.target;
    const allowed = mostGroups < Infinity ? Math.min(this.groups * 64, mostGroups) : Infinity;
    const most = Math.min(allowed, Math.floor(2 ** 30 / groupSize));
    const needed = ceilDiv(b, count, groupSize);
    const groups = b.op("min", needed, this.limited(par, most, groupSize));
    l.launch(label, { groups, groupSize }, par, () => {
      const first = mulAdd(b, b.builtin("groupId"), groupSize, b.builtin("localId"));
      const visit = (index: Atom): Atom[] => new Tidier(b).inline(par.blocks[0], [index]);
      const inStrides = (): readonly Atom[] =>
        strided(b, first, b.op("mul", b.builtin("groupCount"), groupSize), count, [], visit);
      const once = (): Atom[] => (b.when(b.op("lt", first, count), () => visit(first)), []);
      // Without the loop, an OpenCL compiler sees that neighbouring threads read neighbouring elements.
      if (optimisingCompiler && isSmall(par))
        b.if(b.op("le", needed, b.builtin("groupCount")), once, inStrides);
      else inStrides();
    });
  }

  tasks(par: Par, label: KernelLabel, model: Par = par): void {
    const { l } = this;
    const [{ params, stmts }] = par.blocks;
    const { groupSize, allowance } = this.fit(stmts.filter(({ kind }) => kind === "par"));
    const unrolled = l.target.optimisingCompiler ? 1 : 4;
    const groups = l.b.op(
      "min",
      par.args[0],
      this.limited(par, Math.min(this.groups * 64, 2 ** 16 - 1), groupSize),
    );
    l.launch(label, { groups, groupSize }, model, () => {
      const group = new Group(l.b, groupSize);
      group.eachTask(par.args[0], (task: Atom) => {
        const r = new Tidier(l.b);
        r.bind(params, [task]);
        let from = 0;
        stmts.forEach((stmt, at) => {
          if (stmt.kind !== "par") return;
          group.run(r, stmts.slice(from, at));
          const known =
            stmts.slice(0, at).every(({ kind }) => kind === "prim" || kind === "par") &&
            sliceFor(stmts, stmt.args).every(({ kind }) => kind === "prim");
          r.bind(stmt.out, new Cooperation(group, r, stmt, allowance, unrolled).run(known));
          from = at + 1;
        });
        group.first(() => r.stmts(stmts.slice(from)));
      });
    });
  }

  private limited(par: Par, groups: number, groupSize: number): number {
    return contains([par], assigns) ? Math.min(groups, Math.ceil(SCRATCH_THREADS / groupSize)) : groups;
  }

  /** Wide elements get shorter windows, and then smaller groups. */
  private fit(pars: readonly Stmt[]): { groupSize: number; allowance: Allowance } {
    for (let { groupSize } = this; ; groupSize = Math.ceil(groupSize / 2)) {
      const bytes = (allowance: Allowance): number =>
        pars.reduce((sum, par) => sum + localMemoryFor(par, groupSize, allowance), 64);
      const allowance = ALLOWANCES.find((candidate) => bytes(candidate) <= this.l.target.localMemoryBytes);
      if (allowance || groupSize === 1)
        return { groupSize, allowance: allowance ?? ALLOWANCES[ALLOWANCES.length - 1] };
    }
  }
}
