// The steps of a plan, or of a launcher, that touch the device's memory. plan.ts says what each does.

import type { BufferId, HostRoutine, Plan, RegisterId } from "../../compiler/plan.js";
import { BYTES, type ScalarName, type TypedArray } from "../../ir/scalars.js";
import type { Allocation } from "../memory/heap.js";
import type { Task } from "../task.js";
import type { Action, DeviceStep, Register } from "./assembler.js";
import type { Environment } from "./environment.js";
import type { Slot } from "./slot.js";
import type { Status } from "./status.js";

/** What the steps of one routine work on. */
export interface Frame {
  readonly routine: HostRoutine;
  readonly registers: readonly Register[];
  readonly slots: readonly Slot[];
}

export type MemoryStep = Exclude<DeviceStep, { do: "launch" | "dispatch" }>;

/** Kept, so that the device can keep its copy. */
const zeros: TypedArray[] = [];

export class DeviceSteps {
  constructor(
    private readonly environment: Environment,
    private readonly status: Status,
    private readonly plan: Plan,
    private readonly tables: readonly TypedArray[],
  ) {}

  action(step: MemoryStep, { routine, registers, slots }: Frame): Action {
    const { device, transfers } = this.environment;
    const bytesIn = (buffer: BufferId, count: RegisterId): (() => number) => {
      const [register, size] = [registers[count], BYTES[routine.buffers[buffer]]];
      return () => Math.max(register.value as number, 0) * size;
    };
    switch (step.do) {
      case "alloc": {
        const [slot, bytes] = [slots[step.buffer], bytesIn(step.buffer, step.count)];
        return () => slot.allocate(bytes());
      }
      case "share": {
        const bytes = step.count === undefined ? undefined : bytesIn(step.to, step.count);
        return () => slots[step.to].share(slots[step.from], bytes?.());
      }
      case "own": {
        const slot = slots[step.buffer];
        return () => (slot.isReady(true) ? undefined : slot.prepare(true));
      }
      case "free": {
        const dead = step.buffers.map((buffer) => slots[buffer]);
        return () => dead.forEach((slot) => slot.clear());
      }
      case "table":
        return () => this.table(slots[step.buffer], this.tables[step.table]);
      case "zeros":
        return () => this.zeros(slots[step.buffer], step.count * BYTES[routine.buffers[step.buffer]]);
      case "room":
        return () => {
          registers[step.free].value = transfers.heap.room;
          registers[step.largest].value = device.maxAllocation;
        };
      case "read":
        return () => this.read(slots[step.buffer], routine.buffers[step.buffer], registers[step.to]);
      case "status": {
        const { needed } = step;
        if (needed !== undefined) return () => this.scratchNeeded(registers[needed]);
        return () => (this.status.unchecked ? this.status.check(this.plan) : undefined);
      }
    }
  }

  private *table(slot: Slot, data: TypedArray): Task {
    const { transfers } = this.environment;
    const { heap } = transfers;
    slot.set(
      heap.findConstant(data) ?? heap.keepConstant(data, yield* transfers.upload(data)),
      data.byteLength,
    );
  }

  private *zeros(slot: Slot, bytes: number): Task {
    yield* this.table(slot, (zeros[bytes] ??= new Uint8Array(bytes)));
    yield* slot.prepare(true);
  }

  private *read(slot: Slot, type: ScalarName, result: Register): Task {
    if (!slot.allocation) yield* slot.prepare(false);
    result.value = yield* this.environment.transfers.readScalar(slot.allocation as Allocation, type, 0);
    // A kernel that was interrupted may not have written it.
    this.status.signal?.throwIfAborted();
  }

  private *scratchNeeded(result: Register): Task {
    const needed = (result.value = yield* this.status.look(this.plan));
    if (needed > 0)
      this.environment.log?.(
        `Repeating a kernel of "${this.plan.name}" with more scratch memory: ${needed} elements a thread, at least.`,
      );
  }
}
