// Compiles entries for a device, keeps them for as long as they live, and starts calls again when they ask.

import { compile } from "../../compiler/pipeline.js";
import { GroupTooLarge, type Module } from "../../devices/device.js";
import { DeviceError } from "../../errors.js";
import type { Leaf } from "../../ir/program.js";
import type { Definition } from "../../ir/signature.js";
import type { TuningParam } from "../../compiler/plan.js";
import type { Target, Tuning } from "../../compiler/target.js";
import type { Compiled } from "../api.js";
import type { Engine } from "../engine.js";
import { describePlan } from "./explain.js";
import type { Allocation } from "../memory/heap.js";
import { wait, type Task } from "../task.js";
import { checkTuningNames, tuningOf } from "../config/tuning.js";
import type { Environment } from "./environment.js";
import { Executable } from "./executable.js";
import { Kernels } from "./kernels.js";
import { ScratchOverflow, Status } from "./status.js";

interface Prepared {
  readonly executable: Executable;
  readonly target: Target;
  readonly modules: Module[];
}

export class PlanEngine implements Engine {
  private readonly prepared: WeakMap<Definition, Prepared> = new WeakMap();
  private readonly status: Status;
  private readonly tuning: Tuning;
  /** The modules of entries that were collected. They are released between calls. */
  private readonly orphans: Module[] = [];
  private readonly collected: FinalizationRegistry<Module[]> = new FinalizationRegistry((modules) =>
    this.orphans.push(...modules),
  );

  constructor(private readonly environment: Environment) {
    this.status = new Status(environment.device, environment.transfers);
    this.tuning = tuningOf(environment.settings);
  }

  *execute(definition: Definition, inputs: readonly Leaf<Allocation>[]): Task<Leaf<Allocation>[]> {
    const { heap } = this.environment.transfers;
    let kept = inputs;
    let kernels: Kernels | undefined;
    let succeeded = false;
    try {
      for (;;) {
        const { executable } = this.prepare(definition);
        kernels = executable.kernels;
        executable.bind(inputs);
        // Without a second attempt to keep them for, arguments from the host may be updated in place.
        if (kernels.neverRestarts) {
          heap.releaseLeaves(kept);
          kept = [];
        }
        try {
          const outputs = yield* executable.run();
          succeeded = true;
          return outputs;
        } catch (error) {
          if (kept !== inputs) throw error;
          this.recover(definition, error);
        }
      }
    } finally {
      heap.releaseLeaves(kept);
      kernels?.runners.forEach((runner) => runner?.scratch?.endCall(succeeded));
    }
  }

  *compile(definition: Definition): Task<Compiled> {
    for (;;) {
      const { plan, kernels } = this.prepare(definition).executable;
      try {
        yield* kernels.buildAll();
        // An entry with no kernels builds nothing, but the dump that was asked for must exist.
        if (plan.kernels.length === 0) yield* wait(this.environment.files?.dumpNothing());
        return {
          source: kernels.source(),
          kernels: plan.kernels.map(({ name }) => name),
          tuningParams: plan.tuningParams.map((param) => ({ name: param.name, class: param.class })),
        };
      } catch (error) {
        this.recover(definition, error);
      }
    }
  }

  explain(definition: Definition): string {
    const { executable, target } = this.prepare(definition);
    return describePlan(executable.plan, target);
  }

  tuningParams(definition: Definition): readonly TuningParam[] {
    return this.prepare(definition).executable.plan.tuningParams;
  }

  /** Changes what made an attempt fail, or throws its error. */
  private recover(definition: Definition, error: unknown): void {
    const { executable, target, modules } = this.prepare(definition);
    const { name } = definition.program;
    const { log } = this.environment;
    if (error instanceof ScratchOverflow) {
      log?.(
        `Starting "${name}" again with more scratch memory: ${error.capacity} elements a thread, at least.`,
      );
      return executable.kernels.runners[error.kernel]?.scratch?.grow(error.capacity);
    }
    if (!(error instanceof GroupTooLarge)) throw error;
    if (target.maxGroupSize <= 1)
      throw new DeviceError(`Entry "${name}" does not fit the device. ${error.message}`);
    const maxGroupSize =
      error.limit < target.maxGroupSize ? Math.max(error.limit, 1) : target.maxGroupSize >> 1;
    log?.(`Compiling "${name}" again, for groups of up to ${maxGroupSize} threads.`);
    this.compileFor(definition, { ...target, maxGroupSize });
    this.orphans.push(...modules.splice(0));
  }

  private prepare(definition: Definition): Prepared {
    while (this.orphans.length > 0) this.orphans.pop()?.release();
    return this.prepared.get(definition) ?? this.compileFor(definition, this.environment.device.target);
  }

  private compileFor(definition: Definition, target: Target): Prepared {
    const { environment, status, tuning } = this;
    const { settings, log } = environment;
    const start = performance.now();
    const trace =
      log && settings.debugging
        ? (stage: string, text: string): void => log(`After ${stage}:\n${text}`)
        : undefined;
    const plan = compile(definition.program, target, tuning, { verify: settings.debugging, trace });
    if (!this.prepared.has(definition)) checkTuningNames(plan, tuning);
    log?.(
      `Compiled "${plan.name}" to ${plan.kernels.length} kernels in ${(performance.now() - start).toFixed(1)} ms.`,
    );

    const modules: Module[] = [];
    const kernels = new Kernels(environment, status, plan, target, modules);
    const prepared = {
      executable: new Executable(plan, kernels, environment.transfers, status),
      target,
      modules,
    };
    this.prepared.set(definition, prepared);
    this.collected.register(definition, modules);
    return prepared;
  }
}
