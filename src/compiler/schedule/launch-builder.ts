// Adds the kernels and versions of one top-level statement to the host's code.

import { withoutResults } from "../../ir/builder.js";
import {
  type Atom,
  type Buffer,
  FALSE,
  newBuffer,
  newVar,
  type Par,
  type Stmt,
  type StmtOf,
  type ValueType,
  varLike,
} from "../../ir/nodes.js";
import { counterFor } from "../analysis/work.js";
import type { Limit } from "../plan.js";
import { prune } from "../simplify/prune.js";
import type { Simplifier } from "../simplify/simplifier.js";
import { Tidier } from "../simplify/tidier.js";
import type { Target } from "../target.js";
import type { Tunable, TuningParams } from "./tuning-params.js";

export interface HostProgram {
  readonly b: Simplifier;
  readonly target: Target;
  readonly tunables: TuningParams;
  /** Buffers of one element that are written once: each holds a scalar on the device. */
  readonly cells: Set<Buffer>;
  readonly limits: Limit[];
}

export interface KernelLabel {
  readonly label: string;
  readonly summary: string;
}

export interface Grid {
  readonly groups: Atom;
  readonly groupSize: number;
}

export interface Threshold {
  readonly value: Atom;
  /** What it is unless it is tuned. */
  readonly usual: Atom;
}

/** What decides between two versions. The compiler's own reasons give way to a threshold tuned against them. */
export interface Choice {
  readonly threshold: Threshold;
  /** The first version is taken if this reaches the threshold. */
  readonly size: Atom;
  /** A reason to take the first, whatever the size. */
  readonly prefersFirst?: Atom;
  /** A weaker one to take the second. */
  readonly prefersSecond?: Atom;
}

type Version = () => readonly Atom[] | void;

export class LaunchBuilder {
  readonly b: Simplifier;
  readonly target: Target;
  /** CPU threads, or a GPU's compute units. */
  readonly workers: Atom;
  private readonly sizes: Map<string, number> = new Map();
  private groupCount?: Atom;

  constructor(
    private readonly host: HostProgram,
    readonly site: string,
  ) {
    this.b = host.b;
    this.target = host.target;
    this.workers = host.tunables.workers;
  }

  /** A size of groups or tiles. All the kernels of the statement share it. */
  size(tunable: Tunable): number {
    if (!this.sizes.has(tunable.label))
      this.sizes.set(tunable.label, this.host.tunables.fixed(tunable, this.site));
    return this.sizes.get(tunable.label) as number;
  }

  /** They share one number of groups too. */
  groups(tunable: Omit<Tunable, "class" | "label">): Atom {
    const param = { ...tunable, class: "num_groups", label: "num_groups" } as const;
    return (this.groupCount ??= this.host.tunables.variable(param, this.site));
  }

  threshold(tunable: Omit<Tunable, "class">): Threshold {
    const { tunables } = this.host;
    return {
      value: tunables.variable({ ...tunable, class: "threshold" }, this.site),
      usual: tunables.usual(this.b, tunable.usual),
    };
  }

  /** As an f32, how many bytes a version may take for temporary arrays: half of what is left, for the rest's sake. */
  spareBytes(): Atom {
    const { b } = this;
    const [free, largest] = b.add({ kind: "room", out: [newVar("f64"), newVar("f64")] });
    return b.convert("f32", b.op("mul", b.op("min", free, largest), 0.5));
  }

  /** Tells `explain` where the cost promise is not kept. */
  noteLimit(text: string): void {
    this.host.limits.push({ site: this.site, text });
  }

  newCell({ type }: ValueType): Buffer {
    const cell = this.b.alloc(newBuffer(type), 1);
    this.host.cells.add(cell);
    return cell;
  }

  /** Two ways to compute the same, either of which can handle any size. */
  versions(choice: Choice, first: Version, second: Version): readonly Atom[] {
    const { b } = this;
    const {
      threshold: { value, usual },
      size,
      prefersFirst = FALSE,
      prefersSecond = FALSE,
    } = choice;
    const forced = b.op("and", prefersFirst, b.op("le", value, usual));
    const barred = b.op("and", prefersSecond, b.op("le", usual, value));
    const test = b.op("or", forced, b.op("and", b.op("le", value, size), b.op("not", barred)));
    return this.choose("by threshold", test, [first, () => this.host.tunables.asFallback(second)]);
  }

  /** Two ways to compute the same, each for the sizes that it can handle. */
  cases(test: Atom, first: Version, second: Version): void {
    this.choose("by size", test, [first, second]);
  }

  /** As `cases`, where the first is seldom wanted, and so is not built with the second. */
  rarely(test: Atom, rare: Version, usual: Version): void {
    this.choose("rarely", this.b.op("not", test), [usual, rare]);
  }

  private choose(version: StmtOf<"if">["version"], test: Atom, ways: readonly Version[]): readonly Atom[] {
    const { b } = this;
    const blocks = ways.map((way) => b.block([], () => way() ?? [], { kind: "once" }));
    return b.add({ kind: "if", version, out: blocks[0].results.map(varLike), args: [test], blocks });
  }

  /** `model` is a statement that does as much work as the kernel. */
  launch({ label, summary }: KernelLabel, { groups, groupSize }: Grid, model: Stmt, body: () => void): void {
    const { b } = this;
    const work = b.convert("f64", counterFor(b, model).of().guess);
    const blocks = [b.block([], withoutResults(body), { kind: "repeated" })];
    b.add({ kind: "kernel", args: [groups, work], blocks, groupSize, label, summary, site: this.site });
  }

  /** A `par` without sinks, not yet added anywhere. `body` copies code into it through the rewriter. */
  loose(count: Atom, body: (index: Atom, r: Tidier) => void): Par {
    const par = this.b.looseParallel(count, (index) => (body(index, new Tidier(this.b)), []), this.site);
    return { ...par, blocks: [prune(par.blocks[0], { keepsChecks: true })] };
  }
}
