// Launches one kernel of a plan.

import type { Awaitable, Built, Memory } from "../../devices/device.js";
import { BYTES, type ScalarValue } from "../../ir/scalars.js";
import type { Draft, Finished } from "../../compiler/plan.js";
import type { Report } from "../api.js";
import type { Allocation } from "../memory/heap.js";
import { isPromise, wait, type Task } from "../task.js";
import type { Environment } from "./environment.js";
import { Scratch } from "./scratch.js";
import type { Slot } from "./slot.js";
import type { Status } from "./status.js";

export class KernelRunner {
  readonly scratch: Scratch | undefined;
  private readonly written: readonly boolean[];
  private profile?: Report["kernels"][number];

  constructor(
    private readonly environment: Environment,
    private readonly status: Status,
    private readonly entry: string,
    private readonly draft: Draft,
    private readonly finished: Finished,
    private readonly built: Built,
  ) {
    this.written = finished.kernel.buffers.map(({ written }) => written);
    this.scratch = finished.scratch && new Scratch(finished.scratch, finished.kernel.groupSize);
  }

  /** Gives a task only if there is something to prepare or to wait for. */
  launch(groups: number, work: number, scalars: ScalarValue[], slots: readonly Slot[]): Task | undefined {
    if (!this.isReady(slots)) return this.prepareAndLaunch(groups, work, scalars, slots);
    const pending = this.dispatch(groups, work, scalars, this.memories(slots));
    return isPromise(pending) ? wait(pending) : undefined;
  }

  private isReady(slots: readonly Slot[]): boolean {
    if (this.scratch || this.environment.settings.debugging) return false;
    if (this.finished.status && !this.status.memory) return false;
    for (let k = 0; k < slots.length; k++) if (!slots[k].isReady(this.written[k])) return false;
    return true;
  }

  private memories(slots: readonly Slot[]): Memory[] {
    const memories = slots.map((slot) => (slot.allocation as Allocation).memory);
    if (this.finished.status) memories.push(this.status.memory as Memory);
    return memories;
  }

  private *prepareAndLaunch(
    groups: number,
    work: number,
    scalars: ScalarValue[],
    slots: readonly Slot[],
  ): Task {
    const { device, transfers, settings } = this.environment;
    for (let k = 0; k < slots.length; k++) yield* slots[k].prepare(this.written[k]);
    if (this.finished.status) yield* this.status.prepare();
    const memories = this.memories(slots);
    const held: Allocation[] = [];
    try {
      if (this.scratch) {
        const fitted = this.scratch.fit(scalars, groups, device.maxAllocation, transfers.heap.room);
        groups = fitted.groups;
        const elements = fitted.capacity * groups * this.finished.kernel.groupSize;
        for (const type of this.scratch.types)
          held.push(yield* transfers.heap.allocate(elements * BYTES[type]));
        memories.push(...held.map(({ memory }) => memory));
        scalars.push(fitted.capacity);
      }
      yield* wait(this.dispatch(groups, work, scalars, memories));
    } finally {
      for (const allocation of held) transfers.heap.release(allocation);
    }
    if (settings.debugging) yield* transfers.settle();
  }

  private dispatch(groups: number, work: number, values: ScalarValue[], buffers: Memory[]): Awaitable<void> {
    const { device, activity, log } = this.environment;
    const scalars = values.map((value) => (typeof value === "boolean" ? Number(value) : value));
    log?.(
      `Launching ${this.draft.name} (${this.draft.site}) as ${groups} groups of ${this.built.kernel.groupSize}.`,
    );
    activity.launches++;
    if (this.finished.fallible) this.status.unchecked = true;
    const timed = activity.profiling ? this.timer() : undefined;
    return device.launch({ built: this.built, groups, work, scalars, buffers, timed });
  }

  private timer(): (microseconds: number) => void {
    if (!this.profile) {
      const { name, site } = this.draft;
      this.profile = { name, entry: this.entry, location: site, runs: 0, microseconds: 0 };
      this.environment.activity.kernels.push(this.profile);
    }
    const { profile } = this;
    profile.runs++;
    return (microseconds) => void (profile.microseconds += microseconds);
  }
}
