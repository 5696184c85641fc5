// The GPU schedule. Neighbouring threads take neighbouring iterations, and a task is one work-group. Nothing
// assumes that groups run in any order, or at the same time.

import { ceilDiv, mulAdd } from "../../../ir/arithmetic.js";
import { type Atom, int, type Par, type Stmt } from "../../../ir/nodes.js";
import { assigns, contains, sliceFor } from "../../../ir/walk.js";
import { Tidier } from "../../simplify/tidier.js";
import { perWorker, type Usual } from "../../tuning.js";
import type { KernelLabel, LaunchBuilder } from "../launch-builder.js";
import type { Nest } from "../nest.js";
import type { Cutting, Schedule, Tiling } from "../schedule.js";
import { type Allowance, Cooperation, isSmall, localMemoryFor } from "./cooperate.js";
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
  readonly slightWork: number = 2 ** 12;
  readonly uncountedBytes: number = 2 ** 22;
  readonly batchBytes: number = 2 ** 26;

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

  private get groups(): Atom {
    const usual = { ...perWorker(8), least: 64 };
    return this.l.groups({ summary: "work-groups that fill the device", usual, most: 2 ** 16 - 1 });
  }

  saturation(): Usual {
    return perWorker(1024);
  }

  cutting(): Cutting {
    const { groups, groupSize } = this;
    return { tasks: groups, quantum: () => int(groupSize), longestFold: 2048 * groupSize };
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
    const addressable = Math.min(mostGroups, Math.floor(2 ** 30 / groupSize));
    const most =
      mostGroups < Infinity ? b.op("min", b.op("mul", this.groups, 64), addressable) : int(addressable);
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
      this.limited(par, l.b.op("min", l.b.op("mul", this.groups, 64), 2 ** 16 - 1), groupSize),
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

  private limited(par: Par, groups: Atom, groupSize: number): Atom {
    return contains([par], assigns)
      ? this.l.b.op("min", groups, Math.ceil(SCRATCH_THREADS / groupSize))
      : groups;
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
