// The CPU schedule. A group is one thread, which takes a run of tasks and vectorises what is inside them.
// Results are kept by task, never by thread, so they do not depend on timing.

import { ceilDiv, clamp } from "../../../ir/arithmetic.js";
import { type Atom, int, type Par, real } from "../../../ir/nodes.js";
import { assigns, contains, loopDepth } from "../../../ir/walk.js";
import { atWorst, counterFor } from "../../analysis/work.js";
import { LaneChooser } from "../../kernel/vectorise/choice.js";
import { Tidier } from "../../simplify/tidier.js";
import { perWorker, type Usual } from "../../tuning.js";
import type { KernelLabel, LaunchBuilder } from "../launch-builder.js";
import type { Nest } from "../nest.js";
import { restricted } from "../par-body.js";
import type { Cutting, Schedule, Tiling } from "../schedule.js";
import { productTiles, transposedTiles } from "./tiles.js";

/** Uneven tasks then even out, and between them a lone thread can let the event loop run. */
const TASKS_PER_THREAD = 32;
/** Each group has scratch memory of its own, which is better reused while it is in cache. */
const SCRATCH_GROUPS_PER_THREAD = 8;
/** A task of fewer operations is not worth handing out. */
const SMALLEST_TASK = 2 ** 13;

export class CpuSchedule implements Schedule {
  readonly cooperative: boolean = false;
  readonly grain: number = 2 ** 17;
  readonly loneWork: number = 2 ** 18;
  readonly slightWork: number = this.grain;
  readonly uncountedBytes: number = 2 ** 18;
  readonly batchBytes: number = 2 ** 22;
  private readonly chooser: LaneChooser;

  constructor(private readonly l: LaunchBuilder) {
    this.chooser = new LaneChooser(l.target.lanes);
  }

  /** How many tasks a launch is cut into. */
  get wanted(): Atom {
    const usual = perWorker(TASKS_PER_THREAD);
    return this.l.groups({ summary: "how many tasks the threads share", usual, most: 2 ** 16 });
  }

  saturation(par: Par): Usual {
    return perWorker(4 * Math.min(this.widestStep(par), this.l.target.lanes));
  }

  cutting(inner: Par): Cutting {
    return { tasks: this.wanted, quantum: (count) => this.quantum(inner, count), longestFold: 8192 };
  }

  tiling(nest: Nest): Tiling | undefined {
    return productTiles(this.l, this, nest) ?? transposedTiles(this.l, this, nest);
  }

  threads(par: Par, label: KernelLabel): void {
    const { l } = this;
    const { b } = l;
    const [count] = par.args;
    const work = b.op("add", atWorst(b, counterFor(b, par).of(par.blocks[0].stmts)), 1);
    const shortest = b.op("max", b.convert("i32", b.op("div", real(SMALLEST_TASK), work)), 1);
    const quantum = this.quantum(par, count);
    const length = b.op(
      "mul",
      ceilDiv(b, clamp(b, ceilDiv(b, count, this.wanted), shortest, 2 ** 30), quantum),
      quantum,
    );
    // Rows too few to fill a vector would be summed in another order, so they join the chunk before them.
    const { lanes } = l.target;
    const regroupable = this.widestStep(par) > 1 && loopDepth([par]) > 1;
    const spare = regroupable ? b.op("select", b.op("le", lanes, length), lanes - 1, 0) : int(0);
    const total = ceilDiv(b, b.op("max", b.op("sub", count, spare), b.op("min", count, 1)), length);
    const chunks = l.loose(total, (chunk, r) => {
      const from = b.op("mul", chunk, length);
      const left = b.op("sub", count, from);
      r.stmts([
        restricted(par, from, b.op("select", b.op("le", b.op("sub", left, spare), length), left, length)),
      ]);
    });
    this.tasks(chunks, label, par);
  }

  tasks(par: Par, label: KernelLabel, model: Par = par): void {
    const { l } = this;
    const { b } = l;
    const [count] = par.args;
    const mayUseScratch = contains([par], assigns) || loopDepth([par]) > 2;
    const most = mayUseScratch
      ? b.op("min", this.wanted, b.op("mul", l.workers, SCRATCH_GROUPS_PER_THREAD))
      : this.wanted;
    const groups = ceilDiv(b, count, b.op("max", ceilDiv(b, count, most), 1));
    l.launch(label, { groups, groupSize: 1 }, model, () => {
      const each = ceilDiv(b, count, b.builtin("groupCount"));
      const first = b.op("mul", b.builtin("groupId"), each);
      b.each(b.op("min", b.op("sub", count, first), each), (k) =>
        new Tidier(b).inline(par.blocks[0], [b.op("add", first, k)]),
      );
    });
  }

  /** Steps of several vectors are fastest, and then those of one, but not at the price of idle threads. */
  private quantum(par: Par, count: Atom): Atom {
    const { b, workers, target } = this.l;
    const widest = this.widestStep(par);
    if (widest === 1 || loopDepth([par]) === 1) return int(widest);
    const each = ceilDiv(b, count, workers);
    const fillsVectors = b.op("and", b.op("le", target.lanes, count), b.op("lt", 2, each));
    return b.op(
      "select",
      b.op("le", 2 * widest, each),
      widest,
      b.op("select", fillsVectors, target.lanes, 1),
    );
  }

  /** How many iterations the vectoriser will run at a time. */
  private widestStep(par: Par): number {
    const { lanes } = this.l.target;
    // Without inner loops, an iteration is too quick for a few more or fewer to matter.
    if (loopDepth([par]) === 1) return 4 * lanes;
    const vectors = this.chooser.choose(par)?.vectors;
    return vectors ? vectors * lanes : 1;
  }
}
