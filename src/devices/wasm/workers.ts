// The workers of one pool: starting them, telling them of routines, and hearing from them.

import type { Host, Thread } from "./host.js";
import type { WasmFunction } from "./job.js";
import { shareWord, WORD, WORKER_SOURCE, type Lesson, type Report, type Welcome } from "./protocol.js";

interface WorkerSlot {
  thread?: Thread;
  state: "starting" | "ready" | "refused";
}

/** Worker 0 is the stand-in for the calling thread. The others help in every launch that is shared. */
export class Workers {
  readonly control: Int32Array;
  /** What the first worker to trap in this launch said. */
  trap: string | undefined;
  /** Why a worker that was ready has ended. Its claims are lost, so all must be replaced. */
  death: string | undefined;
  /** Whether that was over a lost message. New workers would fare no better. */
  lostMessage: boolean = false;

  private readonly slots: Map<number, WorkerSlot> = new Map();
  private readonly known: Map<number, Lesson> = new Map();
  private wake: (() => void) | undefined;

  constructor(
    private readonly host: Host,
    private readonly memory: WebAssembly.Memory,
    private readonly shares: number,
    readonly mayStart: boolean = true,
  ) {
    this.control = new Int32Array(new SharedArrayBuffer(4 * shareWord(shares)));
  }

  /** Starts worker `index`, unless that has been tried. */
  start(index: number): Readonly<WorkerSlot> {
    const slot = this.slots.get(index) ?? this.spawn(index);
    this.slots.set(index, slot);
    return slot;
  }

  teach({ id, module, name }: WasmFunction): void {
    if (this.known.has(id)) return;
    const lesson = { id, module, name };
    this.known.set(id, lesson);
    this.broadcast(lesson);
  }

  forget({ id }: WasmFunction): void {
    if (this.known.delete(id)) this.broadcast({ id });
  }

  /** Wakes up to `count` of the workers that wait on one of the epochs. */
  ring(epoch: number, count: number = Infinity): void {
    Atomics.add(this.control, epoch, 1);
    Atomics.notify(this.control, epoch, count);
  }

  /** Sleeps until `settled` holds after some news from a worker, or a worker has died. */
  async until(settled: () => boolean): Promise<void> {
    this.hold(true);
    while (this.death === undefined && !settled()) await new Promise<void>((wake) => (this.wake = wake));
    this.hold(false);
  }

  async stop(): Promise<void> {
    this.hold(true);
    const stopping = [...this.slots.values()].map(({ thread }) => thread?.stop());
    this.slots.clear();
    this.death ??= "the context was freed";
    this.wake?.();
    await Promise.all(stopping);
  }

  private hold(held: boolean): void {
    for (const { thread } of this.slots.values()) thread?.hold(held);
  }

  private broadcast(lesson: Lesson): void {
    Atomics.add(this.control, WORD.mail, 1);
    try {
      for (const { thread, state } of this.slots.values()) if (state !== "refused") thread?.post(lesson);
    } catch {
      this.loseMessage();
    }
    this.ring(WORD.epoch);
    this.ring(WORD.standInEpoch);
  }

  /** Nobody can tell any more which groups a worker holds, or what it waits for. */
  private loseMessage(): void {
    this.lostMessage = true;
    this.death ??= "a message to or from it was lost";
  }

  private spawn(index: number): WorkerSlot {
    if (!this.mayStart) return { state: "refused" };
    const slot: WorkerSlot = { state: "starting" };
    const message = (news: unknown): void => {
      const report = news as Report | undefined;
      if (report === "ready") slot.state = "ready";
      else if (report === "deaf" && slot.state === "starting") slot.state = "refused";
      else if (report === "deaf" || report === undefined) this.loseMessage();
      else if (report !== "done") this.trap = report.trap;
      this.wake?.();
    };
    const ended = (reason: string): void => {
      if (slot.state === "ready") this.death ??= reason;
      else slot.state = "refused";
      this.wake?.();
    };
    try {
      const { shares, control, memory } = this;
      const known = [...this.known.values()];
      const welcome: Welcome = { index, shares, control, memory, mail: control[WORD.mail], known };
      slot.thread = this.host.spawn(WORKER_SOURCE, { message, ended });
      slot.thread.post(welcome);
    } catch {
      // A policy forbids threads, or the system has no more. The calling thread does their work.
      slot.state = "refused";
    }
    return slot;
  }
}
