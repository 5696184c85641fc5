// The buffer through which kernels report a failed check. It is cleared only after a failure, and read only
// after a launch that could have written it.

import { INTERRUPTED, type Plan, SCRATCH_OVERFLOW, STATUS } from "../../compiler/plan.js";
import type { Device, Memory } from "../../devices/device.js";
import { bug, ProgramError } from "../../errors.js";
import { describeFailure } from "../../ir/failure.js";
import { bytesOf, type Transfers } from "../memory/transfers.js";
import { type Task, wait } from "../task.js";

const INTERRUPT_EVERY_MS = 10;

export class Status {
  /** Defined while it is known to have been clear when the running call began. */
  memory: Memory | undefined = undefined;
  /** Whether a fallible kernel has been launched since the last look. */
  unchecked: boolean = false;
  /** Of the running call. */
  signal: AbortSignal | undefined = undefined;
  private allocated?: Memory;
  private liveWords?: () => Int32Array;
  private readonly words: Int32Array = new Int32Array(new ArrayBuffer(4 * STATUS.words));

  constructor(
    private readonly device: Device,
    private readonly transfers: Transfers,
  ) {}

  *prepare(): Task {
    if (this.memory) return;
    if (!this.allocated) {
      const live = this.device.allocateLive?.(this.words.byteLength);
      this.liveWords = live?.words;
      this.allocated = live?.memory ?? (yield* wait(this.device.allocate(this.words.byteLength)));
    }
    yield* wait(this.device.write(this.allocated, bytesOf(this.words.fill(0))));
    this.memory = this.allocated;
  }

  /** Runs a call that `signal` may cancel: between launches, and where the device allows, inside them. */
  *cancellable<T>(signal: AbortSignal, call: Task<T>): Task<T> {
    let timer: ReturnType<typeof setInterval> | undefined;
    const interrupt = (): void => this.liveWords?.().set([1, INTERRUPTED], STATUS.failed);
    // A queued write, or a thread that gives up, may clear the status again.
    const stop = (): void => {
      interrupt();
      timer = setInterval(interrupt, INTERRUPT_EVERY_MS);
    };
    this.signal = signal;
    signal.addEventListener("abort", stop);
    try {
      return yield* call;
    } finally {
      try {
        if (signal.aborted) yield* this.transfers.settle();
      } finally {
        signal.removeEventListener("abort", stop);
        clearInterval(timer);
        this.signal = undefined;
        if (signal.aborted) [this.memory, this.unchecked] = [undefined, false];
      }
    }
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
    this.signal?.throwIfAborted();
    const values = words.subarray(STATUS.values);
    const failure = words[STATUS.failure];
    if (failure === SCRATCH_OVERFLOW) return values[0];
    throw new ProgramError(describeFailure(plan.failures[failure], values));
  }
}
