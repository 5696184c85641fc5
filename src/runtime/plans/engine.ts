// Compiles entries for a device, keeps them for as long as they live, and compiles them again if their groups are too large.

import { compileInSteps } from "../../compiler/pipeline.js";
import type { Target } from "../../compiler/target.js";
import type { Tuning, TuningParam } from "../../compiler/tuning.js";
import { GroupTooLarge, type Module } from "../../devices/device.js";
import { DeviceError } from "../../errors.js";
import type { Leaf } from "../../ir/program.js";
import type { Definition } from "../../ir/signature.js";
import type { Compiled } from "../api.js";
import { checkTuningNames, tuningOf } from "../config/tuning.js";
import type { Engine } from "../engine.js";
import type { Allocation } from "../memory/heap.js";
import { drive, type Task, wait } from "../task.js";
import type { Environment } from "./environment.js";
import { Executable } from "./executable.js";
import { describePlan } from "./explain.js";
import { Kernels } from "./kernels.js";
import { inSlices } from "./slices.js";
import { Status } from "./status.js";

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

  execute(
    definition: Definition,
    inputs: readonly Leaf<Allocation>[],
    signal?: AbortSignal,
  ): Task<Leaf<Allocation>[]> {
    const call = this.attempts(definition, inputs);
    return signal ? this.status.cancellable(signal, call) : call;
  }

  private *attempts(definition: Definition, inputs: readonly Leaf<Allocation>[]): Task<Leaf<Allocation>[]> {
    const { heap } = this.environment.transfers;
    let kept = inputs;
    try {
      for (;;) {
        const { executable, target } = this.ready(definition) ?? (yield* this.compileFor(definition));
        executable.bind(inputs);
        // Without a second attempt to keep them for, arguments from the host may be updated in place.
        if (target.maxGroupSize <= 1 || executable.kernels.allFit) {
          heap.releaseLeaves(kept);
          kept = [];
        }
        try {
          return yield* executable.run();
        } catch (error) {
          if (kept !== inputs && !(error instanceof GroupTooLarge && target.maxGroupSize <= 1)) throw error;
          yield* this.recover(definition, error);
        }
      }
    } finally {
      heap.releaseLeaves(kept);
    }
  }

  *compile(definition: Definition): Task<Compiled> {
    for (;;) {
      const { plan, kernels } = (this.ready(definition) ?? (yield* this.compileFor(definition))).executable;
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
        yield* this.recover(definition, error);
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
  private *recover(definition: Definition, error: unknown): Task {
    const { target, modules } = this.prepare(definition);
    const { name } = definition.program;
    const { log } = this.environment;
    if (!(error instanceof GroupTooLarge)) throw error;
    if (target.maxGroupSize <= 1)
      throw new DeviceError(`Entry "${name}" does not fit the device. ${error.message}`);
    const maxGroupSize =
      error.limit < target.maxGroupSize ? Math.max(error.limit, 1) : target.maxGroupSize >> 1;
    log?.(`Compiling "${name}" again, for groups of up to ${maxGroupSize} threads.`);
    yield* this.compileFor(definition, { ...target, maxGroupSize });
    this.orphans.push(...modules.splice(0));
  }

  private ready(definition: Definition): Prepared | undefined {
    while (this.orphans.length > 0) this.orphans.pop()?.release();
    return this.prepared.get(definition);
  }

  private prepare(definition: Definition): Prepared {
    return this.ready(definition) ?? (drive(this.compileFor(definition, undefined, true)) as Prepared);
  }

  private *compileFor(
    definition: Definition,
    target: Target = this.environment.device.target,
    blocking: boolean = this.environment.transfers.blocking,
  ): Task<Prepared> {
    const { environment, status, tuning } = this;
    const { settings, log } = environment;
    const start = performance.now();
    const trace =
      log && settings.debugging
        ? (stage: string, text: string): void => log(`After ${stage}:\n${text}`)
        : undefined;
    const passes = compileInSteps(definition.program, target, tuning, { verify: settings.debugging, trace });
    const compilation = yield* inSlices(passes, blocking);
    const { plan } = compilation;
    if (!this.prepared.has(definition)) checkTuningNames(plan, tuning);
    log?.(
      `Compiled "${plan.name}" to ${plan.kernels.length} kernels in ${(performance.now() - start).toFixed(1)} ms.`,
    );

    const modules: Module[] = [];
    const kernels = new Kernels(environment, compilation, modules);
    const valueOf = (name: string): number =>
      plan.tuningParams.find((param) => param.name === name)?.value ?? target.workers;
    const prepared = {
      executable: new Executable(environment, status, compilation, kernels, valueOf),
      target,
      modules,
    };
    this.prepared.set(definition, prepared);
    this.collected.register(definition, modules);
    return prepared;
  }
}
