// An in-order command queue, and how to wait for it: a short wait polls, which answers soonest, and a long
// one sleeps on another thread, which leaves the event loop and every core free.

import type { Awaitable } from "../device.js";
import type { Handle, OpenCL } from "./binding.js";
import { CL } from "./constants.js";
import { ask, handleOf } from "./info.js";
import { check } from "./status.js";

/** Work of up to this many operations is polled for, for up to this many milliseconds. */
const SHORT_WORK = 400_000;
const POLL_TIME = 0.3;
/** What a command costs, in operations, apart from its own work. */
const COMMAND_WORK = 10_000;
/** With more commands than this outstanding, the caller waits, so that the driver's lists stay short. */
const MAX_COMMANDS = 1024;
/** How long an exiting thread waits for its queues, in milliseconds. */
const EXIT_TIME = 5000;

export interface Command {
  /** Completes "OpenCL could not …". */
  readonly task: string;
  readonly work: number;
  /** Host memory that the driver may use until the command is done. */
  readonly holds?: Uint8Array;
  readonly timed?: (microseconds: number) => void;
  /** Makes the call, and gives its status. */
  enqueue(event: Handle[]): number;
}

interface Pending extends Command {
  readonly event: Handle;
}

/** Drivers crash if the process exits while their threads compile or run a kernel. */
const busyQueues = new Set<Queue>();
let watchingExit = false;

function drainAtExit(): void {
  const deadline = performance.now() + EXIT_TIME;
  const nap = new Int32Array(new SharedArrayBuffer(4));
  for (const queue of busyQueues) {
    queue.cl.clFlush(queue.handle);
    while (queue.running && performance.now() < deadline) {
      queue.beforeExit?.();
      Atomics.wait(nap, 0, 0, 1);
    }
  }
}

export class Queue {
  /** Tells the kernels that are running to stop. */
  beforeExit?: () => void;
  private readonly pending: Pending[] = [];
  private work: number = 0;
  private readonly status: Int32Array = new Int32Array(1);

  constructor(
    readonly cl: OpenCL,
    readonly handle: Handle,
  ) {
    if (!watchingExit) process.once("exit", drainAtExit);
    watchingExit = true;
  }

  /** Whether a command of ours has yet to finish. */
  get running(): boolean {
    const last = this.pending.at(-1);
    return last !== undefined && this.statusOf(last) > CL.COMPLETE;
  }

  /** Queues a command, and waits only if very many are outstanding. */
  submit(command: Command): Awaitable<void> {
    this.add(command);
    return this.pending.length < MAX_COMMANDS ? undefined : this.finish();
  }

  /** Queues a command and waits for it. */
  perform(command: Command): Awaitable<void> {
    this.add(command);
    return this.finish();
  }

  flush(): void {
    check(this.cl.clFlush(this.handle), "start its queue");
  }

  /** Waits for every command, and throws the first failure. It gives a promise only after `pollTime`. */
  finish(pollTime: number = this.work <= SHORT_WORK ? POLL_TIME : 0): Awaitable<void> {
    const last = this.pending.at(-1);
    if (!last) return;
    this.flush();
    const deadline = performance.now() + pollTime;
    while (this.running) {
      if (performance.now() >= deadline) return this.sleepUntil(last);
    }
    this.retire(last);
  }

  /** Queues a command. */
  add(command: Command): void {
    const event = [0n];
    check(command.enqueue(event), command.task);
    this.pending.push({ ...command, event: event[0] });
    this.work += command.work + COMMAND_WORK;
    busyQueues.add(this);
  }

  private async sleepUntil(last: Pending): Promise<void> {
    const status = await this.cl.offLoop(this.cl.clWaitForEvents, [1, this.cl.words(last.event)]);
    this.retire(last);
    check(status, last.task);
  }

  /** Negative for a failure. */
  private statusOf({ event }: Pending): number {
    const { cl, status } = this;
    return cl.clGetEventInfo(event, CL.EVENT_COMMAND_EXECUTION_STATUS, 4, status, null) || status[0];
  }

  private retire(last: Pending): void {
    const done = this.pending.splice(0, this.pending.indexOf(last) + 1);
    this.work = 0;
    if (this.pending.length === 0) busyQueues.delete(this);
    try {
      for (const command of done) {
        check(Math.min(this.statusOf(command), CL.COMPLETE), command.task);
        command.timed?.(this.microseconds(command.event));
      }
    } finally {
      for (const { event } of done) this.cl.clReleaseEvent(event);
    }
  }

  private microseconds(event: Handle): number {
    const time = (name: number): bigint => handleOf(ask(this.cl.clGetEventProfilingInfo, event, name));
    return Math.max(0, Number(time(CL.PROFILING_COMMAND_END) - time(CL.PROFILING_COMMAND_START)) / 1000);
  }
}
