// What flattening asks of a kind of device. A *task* is one iteration of a `par` whose own inner `par`s are
// run by something narrower than the device: by the vectors of one CPU thread, or by one GPU work-group.

import type { Par } from "../../ir/nodes.js";
import type { KernelLabel } from "./launch-builder.js";
import type { Nest } from "./nest.js";

/** How a long inner `par` is cut into pieces, each of which becomes a task. */
export interface Cutting {
  /** How many tasks fill the device. */
  readonly tasks: number;
  /** Pieces are best a multiple of this long. */
  readonly quantum: number;
  /** A float reduction loses accuracy in a longer piece. */
  readonly longestFold: number;
}

/** A way to run a whole nest in tiles. */
export interface Tiling {
  readonly summary: string;
  /** It pays once the last two dimensions are both this long. */
  readonly shortestSide: number;
  launch(): void;
}

export interface Schedule {
  /** Whether neighbouring threads should touch neighbouring memory, and histograms are shared by all. */
  readonly cooperative: boolean;
  /** Below this many operations, one more launch costs more than it gains. */
  readonly grain: number;
  /** Below this many operations in each round, a loop is best run whole by one thread. */
  readonly loneWork: number;
  /** How many iterations of this `par` keep the device busy. */
  saturation(par: Par): number;
  cutting(inner: Par): Cutting;
  tiling(nest: Nest): Tiling | undefined;
  /** Each iteration of a `par` without sinks is run whole by one thread. */
  threads(par: Par, label: KernelLabel): void;
  /** Each iteration is a task: light scalar code, `par`s, and last any stores. `model` does as much work. */
  tasks(par: Par, label: KernelLabel, model?: Par): void;
}
