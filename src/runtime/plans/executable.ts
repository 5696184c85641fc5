// A plan made ready to run on one device.

import type { Compilation } from "../../compiler/pipeline.js";
import type { HostRoutine, Plan, PlanPort, StepOf } from "../../compiler/plan.js";
import type { Built } from "../../devices/device.js";
import { nextTurn } from "../../devices/next-turn.js";
import type { Leaf } from "../../ir/program.js";
import { BYTES, type ScalarValue } from "../../ir/scalars.js";
import { elementsIn } from "../../values/values.js";
import type { Allocation } from "../memory/heap.js";
import { type Task, wait } from "../task.js";
import { type Action, Assembler, type DeviceStep, type Register, registersOf } from "./assembler.js";
import { DeviceSteps, type Frame, type MemoryStep } from "./device-steps.js";
import type { Environment } from "./environment.js";
import { KernelRunner } from "./kernel-runner.js";
import type { Kernels } from "./kernels.js";
import { Slot } from "./slot.js";
import type { Status } from "./status.js";

export class Executable {
  readonly plan: Plan;
  private readonly frame: Frame;
  private readonly steps: DeviceSteps;
  private readonly code: Assembler;
  /** The plan's and its launchers'. */
  private readonly allSlots: Slot[] = [];

  /** `variables` gives the value of each that the plan has. */
  constructor(
    private readonly environment: Environment,
    private readonly status: Status,
    private readonly compilation: Compilation,
    readonly kernels: Kernels,
    variables: (name: string) => number,
  ) {
    const plan = (this.plan = compilation.plan);
    const frame = (this.frame = this.newFrame(plan));
    for (const { name, register } of plan.variables) frame.registers[register].value = variables(name);
    this.steps = new DeviceSteps(environment, status, plan, compilation.tables);
    const onDevice = (step: DeviceStep): Action =>
      step.do === "launch" ? this.launch(step) : this.steps.action(step as MemoryStep, frame);
    this.code = new Assembler(plan, frame.registers, onDevice, () => this.pause());
  }

  /** Gives the plan holds of its own on the inputs. `run` must follow. */
  bind(inputs: readonly Leaf<Allocation>[]): void {
    const { registers, slots } = this.frame;
    this.plan.inputs.forEach((port, k) => {
      const leaf = inputs[k];
      if (port.kind === "scalar") registers[port.register].value = leaf as ScalarValue;
      else if (typeof leaf === "object") {
        const bytes = elementsIn(leaf.shape) * BYTES[this.plan.buffers[port.buffer]];
        slots[port.buffer].set(this.environment.transfers.heap.retain(leaf.data), bytes);
        port.shape.forEach((size, level) => (registers[size].value = leaf.shape[level]));
      }
    });
  }

  /** Gives a hold on each output, and keeps none. */
  *run(): Task<Leaf<Allocation>[]> {
    const { plan, frame } = this;
    try {
      const task = this.code.run();
      if (task) yield* task;
      if (this.status.signal) {
        // Only what has run to its end can no longer be cancelled.
        yield* this.environment.transfers.settle();
        this.status.signal.throwIfAborted();
      }
      for (const port of plan.outputs)
        if (port.kind === "array" && !frame.slots[port.buffer].allocation)
          yield* frame.slots[port.buffer].prepare(false);
      return plan.outputs.map((port) => this.output(port));
    } catch (error) {
      // If a kernel failed before this, that failure is the first and may be the cause.
      yield* this.status.check(plan);
      throw error;
    } finally {
      for (const slot of this.allSlots) slot.clear();
    }
  }

  private newFrame(routine: HostRoutine): Frame & { registers: Register[]; slots: Slot[] } {
    const slots = routine.buffers.map(() => new Slot(this.environment.transfers));
    for (const slot of slots) this.allSlots.push(slot);
    return { routine, registers: registersOf(routine), slots };
  }

  /** A loop that reads nothing from the device would otherwise go on after a kernel has failed. */
  private *pause(): Task {
    yield* this.status.check(this.plan);
    if (!this.environment.transfers.blocking) yield* wait(nextTurn());
    this.status.signal?.throwIfAborted();
  }

  private output(port: PlanPort): Leaf<Allocation> {
    const { registers, slots } = this.frame;
    if (port.kind === "scalar") return registers[port.register].value;
    const data = this.environment.transfers.heap.retain(slots[port.buffer].allocation as Allocation);
    return { data, shape: port.shape.map((size) => registers[size].value as number) };
  }

  private launch(step: StepOf<"launch">): Action {
    const groups = this.frame.registers[step.groups];
    let launcher: Assembler | undefined;
    const start = (): Task | undefined => (launcher ??= this.assembleLauncher(step)).run();
    const { kernels } = this;
    function* buildAndStart(): Task {
      yield* kernels.buildUnitOf(step.kernel);
      const task = start();
      if (task) yield* task;
    }
    return () =>
      (groups.value as number) < 1 ? undefined : kernels.built[step.kernel] ? start() : buildAndStart();
  }

  /** A kernel is launched from one step only, so its launcher can work on that step's own registers and slots. */
  private assembleLauncher(step: StepOf<"launch">): Assembler {
    const { environment, status, plan } = this;
    const { launcher } = this.compilation.kernel(step.kernel);
    const frame = this.newFrame(launcher);
    const [given, own] = [step, launcher.parameters].map(({ groups, work, scalars }) => [
      groups,
      work,
      ...scalars,
    ]);
    own.forEach((id, k) => (frame.registers[id] = this.frame.registers[given[k]]));
    launcher.parameters.buffers.forEach((id, k) => (frame.slots[id] = this.frame.slots[step.buffers[k]]));
    const built = this.kernels.built[step.kernel] as Built;
    const runner = new KernelRunner(environment, status, plan.name, plan.kernels[step.kernel], built);
    return new Assembler(launcher, frame.registers, (inner) =>
      inner.do === "dispatch" ? runner.action(inner, frame) : this.steps.action(inner as MemoryStep, frame),
    );
  }
}
