// Queues one built kernel, and counts and times it.
import type { PlanKernel, StepOf } from "../../compiler/plan.js";
import type { Awaitable, Built, Memory } from "../../devices/device.js";
import { lineOf } from "../../ir/site.js";
import type { Report } from "../api.js";
import type { Allocation } from "../memory/heap.js";
import { isPromise, type Task, wait } from "../task.js";
import type { Action, Register } from "./assembler.js";
import type { Frame } from "./device-steps.js";
import type { Environment } from "./environment.js";
import type { Slot } from "./slot.js";
import type { Status } from "./status.js";

const hasMemory = (slot: Slot): boolean => slot.allocation !== undefined;

export class KernelRunner {
  private profile?: Report["kernels"][number];

  constructor(
    private readonly environment: Environment,
    private readonly status: Status,
    private readonly entry: string,
    private readonly about: PlanKernel,
    private readonly built: Built,
  ) {}

  /** It gives a task only if there is something to prepare or to wait for. */
  action(step: StepOf<"dispatch">, frame: Frame): Action {
    const { status } = this;
    const { settings, transfers } = this.environment;
    const slots = step.buffers.map((buffer) => frame.slots[buffer]);
    const [groups, work, ...scalars] = [step.groups, step.work, ...step.scalars].map(
      (id) => frame.registers[id],
    );
    const hasStatus = step.status !== "none";
    const queue = (): Awaitable<void> => {
      status.signal?.throwIfAborted();
      const memories = slots.map((slot) => (slot.allocation as Allocation).memory);
      if (hasStatus) memories.push(status.memory as Memory);
      if (step.status === "written") status.unchecked = true;
      return this.dispatch(groups.value as number, work.value as number, scalars, memories);
    };
    function* prepareAndQueue(): Task {
      for (const slot of slots) yield* slot.prepare(false);
      if (hasStatus) yield* status.prepare();
      yield* wait(queue());
      if (settings.debugging) yield* transfers.settle();
    }
    return () => {
      if (settings.debugging || (hasStatus && !status.memory) || !slots.every(hasMemory))
        return prepareAndQueue();
      const pending = queue();
      return isPromise(pending) ? wait(pending) : undefined;
    };
  }

  private dispatch(
    groups: number,
    work: number,
    values: readonly Register[],
    buffers: Memory[],
  ): Awaitable<void> {
    const { device, activity, log } = this.environment;
    const scalars = values.map(({ value }) => (typeof value === "boolean" ? Number(value) : value));
    log?.(
      `Launching ${this.about.name} (${lineOf(this.about.site)}) as ${groups} groups of ${this.built.kernel.groupSize}.`,
    );
    activity.launches++;
    const timed = activity.profiling ? this.timer() : undefined;
    return device.launch({
      built: this.built,
      groups,
      work,
      scalars,
      buffers,
      timed,
      blocking: this.environment.transfers.blocking,
    });
  }

  private timer(): (microseconds: number) => void {
    if (!this.profile) {
      const { name, site } = this.about;
      this.profile = { name, entry: this.entry, location: lineOf(site), runs: 0, microseconds: 0 };
      this.environment.activity.kernels.push(this.profile);
    }
    const { profile } = this;
    profile.runs++;
    return (microseconds) => void (profile.microseconds += microseconds);
  }
}
