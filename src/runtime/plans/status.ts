// The buffer through which kernels report a failed check. It is cleared only after a failure, and read only
// after a launch that could have written it.

import { type Plan, SCRATCH_OVERFLOW, STATUS } from "../../compiler/plan.js";
import type { Device, Memory } from "../../devices/device.js";
import { bug, ProgramError } from "../../errors.js";
import { describeFailure } from "../../ir/failure.js";
import { bytesOf, type Transfers } from "../memory/transfers.js";
import { type Task, wait } from "../task.js";

export class Status {
  /** Defined while it is known to have been clear when the running call began. */
  memory: Memory | undefined = undefined;
  /** Whether a fallible kernel has been launched since the last look. */
  unchecked: boolean = false;
  private allocated?: Memory;
  private readonly words: Int32Array = new Int32Array(new ArrayBuffer(4 * STATUS.words));

  constructor(
    private readonly device: Device,
    private readonly transfers: Transfers,
  ) {}

  *prepare(): Task {
    if (this.memory) return;
    this.allocated ??= yield* wait(this.device.allocate(this.words.byteLength));
    yield* wait(this.device.write(this.allocated, bytesOf(this.words.fill(0))));
    this.memory = this.allocated;
  }

  /** Throws the first failure of the launches so far. */
  *check(plan: Plan): Task {
    if ((yield* this.look(plan)) > 0) bug("scratch memory that was sure to do ran out");
  }

  /** As `check`, but gives the capacity that a kernel asked for if its scratch ran out, and otherwise 0. */
  *look(plan: Plan): Task<number> {
    const { memory, words } = this;
    if (!this.unchecked || !memory) return 0;
    this.unchecked = false;
    this.memory = undefined;
    yield* wait(this.transfers.confirm(() => this.device.read(memory, 0, bytesOf(words))));
    if (words[STATUS.failed] === 0) {
      this.memory = memory;
      return 0;
    }
    const values = words.subarray(STATUS.values);
    const failure = words[STATUS.failure];
    if (failure === SCRATCH_OVERFLOW) return values[0];
    throw new ProgramError(describeFailure(plan.failures[failure], values));
  }
}
