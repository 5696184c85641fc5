// Adds the kernels and versions of one top-level statement to the host's code.

import { withoutResults } from "../../ir/builder.js";
import {
  constant,
  newBuffer,
  varLike,
  type Atom,
  type Buffer,
  type Par,
  type Stmt,
  type StmtOf,
  type ValueType,
} from "../../ir/nodes.js";
import { usedBy } from "../../ir/walk.js";
import type { Target } from "../target.js";
import { prune } from "../simplify/prune.js";
import type { Simplifier } from "../simplify/simplifier.js";
import { Tidier } from "../simplify/tidier.js";
import type { Tunable, TuningParams } from "./tuning-params.js";
import { workOf } from "../analysis/work.js";

export interface HostProgram {
  readonly b: Simplifier;
  readonly target: Target;
  readonly tunables: TuningParams;
  /** Buffers of one element that are written once: each holds a scalar on the device. */
  readonly cells: Set<Buffer>;
}

export interface KernelLabel {
  readonly label: string;
  readonly summary: string;
}

export interface Grid {
  readonly groups: Atom;
  readonly groupSize: number;
}

type Version = () => readonly Atom[] | void;

export class LaunchBuilder {
  readonly b: Simplifier;
  readonly target: Target;
  private readonly sizes: Map<string, number> = new Map();

  constructor(
    private readonly host: HostProgram,
    readonly site: string,
  ) {
    this.b = host.b;
    this.target = host.target;
  }

  /** A parameter that all the kernels of the statement share. */
  size(tunable: Tunable): number {
    if (!this.sizes.has(tunable.label))
      this.sizes.set(tunable.label, this.host.tunables.declare(tunable, this.site));
    return this.sizes.get(tunable.label) as number;
  }

  threshold(tunable: Omit<Tunable, "class">): number {
    return this.host.tunables.declare({ ...tunable, class: "threshold" }, this.site);
  }

  newCell({ type }: ValueType): Buffer {
    const cell = this.b.alloc(newBuffer(type), 1);
    this.host.cells.add(cell);
    return cell;
  }

  /** Two ways to compute the same, of which the first is taken if `threshold <= size`. */
  versions(threshold: number, size: Atom, first: Version, second: Version): readonly Atom[] {
    const fallback: Version = () => this.host.tunables.asFallback(second);
    return this.choose("by threshold", this.b.op("le", threshold, size), [first, fallback]);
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
    const work = b.convert("f64", workOf(b, [model], isOutside(model)));
    const blocks = [b.block([], withoutResults(body), { kind: "repeated" })];
    b.add({ kind: "kernel", args: [groups, work], blocks, groupSize, label, summary, site: this.site });
  }

  /** A `par` without sinks, not yet added anywhere. `body` copies code into it through the rewriter. */
  loose(count: Atom, body: (index: Atom, r: Tidier) => void): Par {
    const par = this.b.looseParallel(count, (index) => (body(index, new Tidier(this.b)), []), this.site);
    return { ...par, blocks: [prune(par.blocks[0], { keepsChecks: true })] };
  }
}

/** Tells the values that a statement takes from outside from those that it binds. */
export function isOutside(stmt: Stmt): (atom: Atom) => boolean {
  const used = new Set(usedBy(stmt));
  return (atom) => atom.kind === "const" || used.has(atom);
}

export const real = (value: number): Atom => constant("f32", value);
