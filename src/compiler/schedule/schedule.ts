// What flattening asks of a kind of device. A *task* is one iteration of a `par` whose own inner `par`s are
// run by something narrower than the device: by the vectors of one CPU thread, or by one GPU work-group.

import type { Atom, Par } from "../../ir/nodes.js";
import type { Usual } from "../tuning.js";
import type { KernelLabel } from "./launch-builder.js";
import type { Nest } from "./nest.js";

/** How a long inner `par` is cut into pieces, each of which becomes a task. */
export interface Cutting {
  /** How many tasks fill the device. */
  readonly tasks: Atom;
  /** The pieces of a row of `count` are best a multiple of this long. */
  quantum(count: Atom): Atom;
  /** A float reduction loses accuracy in a longer piece. */
  readonly longestFold: number;
}

/** A way to run a whole nest in tiles. */
export interface Tiling {
  readonly summary: string;
  /** It pays once the last two dimensions are both this long. */
  readonly shortestSide: number;
  /** As an f32, the temporary memory that it needs, if any. */
  readonly bytes?: Atom;
  launch(): void;
}

export interface Schedule {
  /** Whether neighbouring threads should touch neighbouring memory, and histograms are shared by all. */
  readonly cooperative: boolean;
  /** Below this many operations, one more launch costs more than it gains. */
  readonly grain: number;
  /** Below this many operations in each round, a loop is best run whole by one thread. */
  readonly loneWork: number;
  /** Below this many operations, a nest is not worth the launches that flattening it takes. */
  readonly slightWork: number;
  /** A filter that could keep no more bytes than this gets them all, without a wait to count. */
  readonly uncountedBytes: number;
  /** Temporary arrays of this many bytes hold enough work to fill the device. */
  readonly batchBytes: number;

  /** How many iterations of this `par` keep the device busy. */
  saturation(par: Par): Usual;
  cutting(inner: Par): Cutting;
  tiling(nest: Nest): Tiling | undefined;
  /** Each iteration of a `par` without sinks is run whole by one thread. */
  threads(par: Par, label: KernelLabel): void;
  /** Each iteration is a task: light scalar code, `par`s, and last any stores. `model` does as much work. */
  tasks(par: Par, label: KernelLabel, model?: Par): void;
}
