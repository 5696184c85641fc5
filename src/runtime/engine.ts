import type { Leaf } from "../ir/program.js";
import type { Definition } from "../ir/signature.js";
import type { TuningParam } from "../compiler/tuning.js";
import type { Compiled, Report } from "./api.js";
import type { Allocation } from "./memory/heap.js";
import type { Task } from "./task.js";

/** What an engine adds to the report. */
export class Activity {
  compilations: number = 0;
  launches: number = 0;
  readonly kernels: Report["kernels"] = [];

  /** Whether launches are being timed now. */
  constructor(public profiling: boolean) {}
}

/** Runs entries on data in a device's memory: by their plans, or by the reference interpreter. */
export interface Engine {
  /** Takes over one hold on each input, whether or not it fails, and gives one on each output. */
  execute(
    definition: Definition,
    inputs: readonly Leaf<Allocation>[],
    signal?: AbortSignal,
  ): Task<Leaf<Allocation>[]>;
  compile(definition: Definition): Task<Compiled>;
  explain(definition: Definition): string;
  /** Builds no kernel. */
  tuningParams(definition: Definition): readonly TuningParam[];
}
