// The pipeline, from a traced program to a linked plan. docs/architecture.md follows one program through it.
import { DeviceError } from "../errors.js";
import type { Block } from "../ir/nodes.js";
import { printBlock } from "../ir/print.js";
import { type Program, usesF64 } from "../ir/program.js";
import type { TypedArray } from "../ir/scalars.js";
import { type Stage, verify } from "../ir/verify.js";
import { schedule } from "./flatten/index.js";
import type { Drafts } from "./kernel/draft.js";
import { finish } from "./kernel/finish.js";
import type { Kernel } from "./kernel/kernel.js";
import { encode, separate } from "./link/index.js";
import { linkLauncher } from "./link/launcher.js";
import { limitsIn, notesOn } from "./notes.js";
import { contract } from "./passes/contract.js";
import { delayUpdates } from "./passes/delay-updates.js";
import { desugar } from "./passes/desugar/index.js";
import { fuse } from "./passes/fuse/index.js";
import { hoist } from "./passes/hoist.js";
import { lower } from "./passes/lower/index.js";
import { reuseMemory } from "./passes/memory/reuse.js";
import { rebodied } from "./passes/routine.js";
import { scalarise } from "./passes/scalarise.js";
import { speculate } from "./passes/speculate.js";
import type { Launcher, Plan } from "./plan.js";
import { TuningParams } from "./schedule/tuning-params.js";
import type { Target } from "./target.js";
import type { Tuning } from "./tuning.js";

export interface CompileOptions {
  /** Whether to check the IR after each pass. */
  readonly verify: boolean;
  readonly trace?: (stage: string, text: string) => void;
  /** Leaves the workers, the thresholds and the numbers of groups as variables, for a plan that runs elsewhere. */
  readonly open?: boolean;
}

export interface CompiledKernel {
  readonly kernel: Kernel;
  readonly launcher: Launcher;
}

/** A plan, with what it refers to by number. */
export interface Compilation {
  readonly plan: Plan;
  readonly tables: readonly TypedArray[];
  /** Finishing a kernel is most of the compiler's time, so it waits until this is first called for it. */
  kernel(index: number): CompiledKernel;
}

function finishingLazily(drafts: Drafts, target: Target): Compilation["kernel"] {
  const done: CompiledKernel[] = [];
  return (index) => {
    if (done[index]) return done[index];
    const finished = finish(drafts, index, target);
    return (done[index] = {
      kernel: finished.kernel,
      launcher: linkLauncher(drafts.kernels[index], finished),
    });
  };
}

function requireF64(program: Program, target: Target): void {
  const { name } = program;
  if (target.f64 || !usesF64(program)) return;
  throw new DeviceError(
    `${name} uses f64, which this device lacks. With requires: ["f64"] in the config, "auto" picks a device that has it.`,
  );
}

/** Stops after each pass, for the caller to do something else. */
export function* compileInSteps(
  program: Program,
  target: Target,
  tuning: Tuning,
  options: CompileOptions,
): Generator<void, Compilation> {
  requireF64(program, target);
  const { name, inputs } = program;
  const tunables = new TuningParams(name, target, tuning, options.open ?? false);
  const given = inputs.flatMap(({ value, shape }) => [value, ...shape]);
  function* after(pass: string, stage: Stage, body: Block): Generator<void, Block> {
    options.trace?.(pass, printBlock(body));
    // A stray variable in a kernel becomes an argument of its launch, so checking the plan catches them all.
    if (options.verify || stage === "plan")
      verify(body, [...given, ...tunables.variables.values()], stage, pass);
    yield;
    return body;
  }

  yield* after("trace", "traced", program.body);
  const contracted = target.fusedMultiplyAdd ? contract(program.body) : program.body;
  const lifted = { ...program, body: speculate(contracted) };
  const desugared = yield* after("desugar", "fused", desugar(lifted, target));
  const fused = yield* after("fuse", "fused", fuse(desugared, inputs, target));
  const moved = yield* after("hoist", "fused", delayUpdates(hoist(scalarise(fused, inputs))));

  const lowered = lower(moved, inputs, target, tunables.workers);
  yield* after("lower", "loops", lowered.body);
  const inPlace = reuseMemory(lowered);
  yield* after("reuse memory", "loops", inPlace.body);

  const scheduled = schedule(inPlace, target, tunables);
  yield* after("schedule", "scheduled", scheduled.body);

  const { host, drafts } = separate(scheduled, target);
  const { tables, ...linked } = encode(
    rebodied(scheduled, yield* after("plan", "plan", host)),
    tunables.variables,
  );
  const plan: Plan = {
    name,
    ...linked,
    kernels: drafts.kernels.map(({ name, site, unit, summary }) => ({ name, site, unit, summary })),
    failures: drafts.failures,
    tuningParams: tunables.params,
    notes: notesOn(desugared, fused),
    limits: [...limitsIn(fused, inPlace.body), ...scheduled.limits],
  };
  return { plan, tables, kernel: finishingLazily(drafts, target) };
}

export function compile(...args: Parameters<typeof compileInSteps>): Compilation {
  const steps = compileInSteps(...args);
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
