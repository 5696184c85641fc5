// The kernels of one plan. Each unit is finished and built when a call first launches a kernel of it.

import { finish } from "../../compiler/pipeline.js";
import type { Module } from "../../devices/device.js";
import type { Finished, Plan } from "../../compiler/plan.js";
import type { Target } from "../../compiler/target.js";
import type { Task } from "../task.js";
import { buildModule } from "./build.js";
import type { Environment } from "./environment.js";
import { KernelRunner } from "./kernel-runner.js";
import type { Status } from "./status.js";

export class Kernels {
  /** By the kernel's index, for those that are built. */
  readonly runners: (KernelRunner | undefined)[];
  private readonly finished: Finished[] = [];

  /** What is built is added to `modules`, whose owner releases it. */
  constructor(
    private readonly environment: Environment,
    private readonly status: Status,
    private readonly plan: Plan,
    private readonly target: Target,
    private readonly modules: Module[],
  ) {
    this.runners = plan.kernels.map(() => undefined);
  }

  /** Whether every kernel is built, and none can run out of scratch memory. */
  get neverRestarts(): boolean {
    return this.runners.every((runner) => runner && !runner.scratch);
  }

  /** A file of source or of binaries holds whole entries, so then everything is built at once. */
  buildUnitOf(kernel: number): Task {
    const { kernels } = this.plan;
    return this.environment.files
      ? this.buildAll()
      : this.build((k) => kernels[k].unit === kernels[kernel].unit);
  }

  buildAll(): Task {
    return this.build(() => true);
  }

  source(): string {
    return this.environment.device.print(this.plan.kernels.map((_, k) => this.finish(k).kernel));
  }

  private finish(kernel: number): Finished {
    return (this.finished[kernel] ??= finish(this.plan, kernel, this.target));
  }

  private *build(isWanted: (kernel: number) => boolean): Task {
    const { environment, status, plan } = this;
    const indices = [...plan.kernels.keys()].filter((k) => !this.runners[k] && isWanted(k));
    if (indices.length === 0) return;
    const kernels = indices.map((k) => this.finish(k).kernel);
    const module = yield* buildModule(environment, plan.name, kernels);
    this.modules.push(module);
    indices.forEach((k, at) => {
      const built = module.kernels[at];
      this.runners[k] = new KernelRunner(
        environment,
        status,
        plan.name,
        plan.kernels[k],
        this.finish(k),
        built,
      );
    });
  }
}
