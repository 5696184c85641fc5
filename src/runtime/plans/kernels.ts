// The kernels of one plan. Each unit is finished and built when a call first launches a kernel of it.

import type { Kernel } from "../../compiler/kernel/kernel.js";
import type { Compilation } from "../../compiler/pipeline.js";
import type { Built, Module } from "../../devices/device.js";
import type { Task } from "../task.js";
import { buildModule } from "./build.js";
import type { Environment } from "./environment.js";
import { inSlices } from "./slices.js";

export class Kernels {
  /** By the kernel's index. */
  readonly built: (Built | undefined)[];

  /** What is built is added to `modules`, whose owner releases it. */
  constructor(
    private readonly environment: Environment,
    private readonly compilation: Compilation,
    private readonly modules: Module[],
  ) {
    this.built = compilation.plan.kernels.map(() => undefined);
  }

  /** Whether none can turn out too large for its group: in the building, or for want of scratch memory. */
  get allFit(): boolean {
    return this.built.every(
      (built, k) => built && this.compilation.kernel(k).launcher.steps[0].do === "dispatch",
    );
  }

  /** A file of source or of binaries holds whole entries, so then everything is built at once. */
  buildUnitOf(kernel: number): Task {
    const { kernels } = this.compilation.plan;
    return this.environment.files
      ? this.buildAll()
      : this.build((k) => kernels[k].unit === kernels[kernel].unit);
  }

  buildAll(): Task {
    return this.build(() => true);
  }

  source(): string {
    return this.environment.device.print(this.built.map((_, k) => this.compilation.kernel(k).kernel));
  }

  private *build(isWanted: (kernel: number) => boolean): Task {
    const { environment, compilation } = this;
    const indices = [...this.built.keys()].filter((k) => !this.built[k] && isWanted(k));
    if (indices.length === 0) return;
    const kernels: Kernel[] = [];
    function* finishing(): Generator<void, void> {
      for (const k of indices) yield void kernels.push(compilation.kernel(k).kernel);
    }
    yield* inSlices(finishing(), environment.transfers.blocking);
    const module = yield* buildModule(environment, compilation.plan.name, kernels);
    this.modules.push(module);
    indices.forEach((k, at) => (this.built[k] = module.kernels[at]));
  }
}
