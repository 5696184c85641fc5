// Runs the groups of one launch on several threads. `protocol.ts` says how they agree.

import { messageOf } from "../../errors.js";
import type { Awaitable } from "../device.js";
import { Workers } from "./workers.js";
import type { Host } from "./host.js";
import { kernelFailed, noteGroupTime, noteLaunchTime, type Job, type WasmFunction } from "./job.js";
import type { Pacer } from "./pacer.js";
import { shareWord, WORD } from "./protocol.js";

/** A worker takes tens of milliseconds to start. A context gets none before it has had this much to share. */
const START_AFTER_MS = 5;
/** How long the calling thread looks for the last groups to end before it sleeps. */
const SPIN_MS = 2;

export class Pool {
  private workers: Workers;
  private helpersStarted: boolean = false;
  private unaidedMs: number = 0;

  constructor(
    private readonly host: Host,
    private readonly memory: WebAssembly.Memory,
    readonly threads: number,
    private readonly pacer: Pacer,
  ) {
    this.workers = new Workers(host, memory, threads);
  }

  /** The calling thread takes part. */
  share(job: Job): Awaitable<void> {
    if (this.workers.death !== undefined) return this.replaceWorkers().then(() => this.share(job));
    this.publish(job, false);
    return this.takePart(job);
  }

  /** The calling thread sleeps, unless no worker can be had. */
  async delegate(job: Job): Promise<void> {
    if (this.workers.death !== undefined) await this.replaceWorkers();
    if (job.groups - job.first > 1) this.startHelpers();
    const standIn = this.workers.start(0);
    await this.workers.until(() => standIn.state !== "starting");
    if (standIn.state !== "ready") return this.share(job);
    const start = performance.now();
    this.publish(job, true);
    await this.awaitWorkers(job);
    noteLaunchTime(job, performance.now() - start);
  }

  forget(routine: WasmFunction): void {
    this.workers.forget(routine);
  }

  close(): Promise<void> {
    return this.workers.stop();
  }

  private startHelpers(): void {
    this.helpersStarted = true;
    for (let index = 1; index < this.threads; index++) this.workers.start(index);
  }

  private async replaceWorkers(): Promise<void> {
    await this.workers.stop();
    const { mayStart, lostMessage } = this.workers;
    this.workers = new Workers(this.host, this.memory, this.threads, mayStart && !lostMessage);
    this.helpersStarted = false;
  }

  private publish({ routine, first, groups }: Job, delegated: boolean): void {
    const { control } = this.workers;
    this.workers.teach(routine);
    control[WORD.routine] = routine.id;
    control[WORD.groups] = groups;
    Atomics.store(control, WORD.delegated, Number(delegated));
    Atomics.store(control, WORD.pending, groups - first);
    for (let share = 0, start = first; share < this.threads; share++) {
      const end = first + Math.ceil(((groups - first) * (share + 1)) / this.threads);
      control[shareWord(share) + 1] = end;
      Atomics.store(control, shareWord(share), end - start);
      start = end;
    }
    this.workers.ring(WORD.epoch);
    if (delegated) this.workers.ring(WORD.standInEpoch);
  }

  private takePart(job: Job): Awaitable<void> {
    const { control } = this.workers;
    let now = performance.now();
    for (let share = 0; share < this.threads; share++) {
      const word = shareWord(share);
      for (let left = Atomics.sub(control, word, 1); left > 0; left = Atomics.sub(control, word, 1)) {
        this.runGroup(job, control[word + 1] - left);
        Atomics.sub(control, WORD.pending, 1);
        const elapsed = performance.now() - now;
        now += elapsed;
        noteGroupTime(job, elapsed);
        if (!this.helpersStarted && (this.unaidedMs += elapsed) > START_AFTER_MS) this.startHelpers();
        if (this.pacer.spend(elapsed)) return this.pacer.pause().then(() => this.takePart(job));
      }
    }
    const until = now + SPIN_MS;
    while (Atomics.load(control, WORD.pending) > 0) {
      if (performance.now() > until) return this.awaitWorkers(job);
    }
    this.pacer.spend(performance.now() - now);
    const failed = Atomics.load(control, WORD.trapped) === 1 || this.workers.death !== undefined;
    return failed ? this.awaitWorkers(job) : undefined;
  }

  private runGroup({ routine, groups }: Job, group: number): void {
    const { workers } = this;
    if (Atomics.load(workers.control, WORD.trapped) || workers.death !== undefined) return;
    try {
      routine.run(group, groups);
    } catch (error) {
      if (!Atomics.exchange(workers.control, WORD.trapped, 1)) workers.trap = messageOf(error);
    }
  }

  /** Settles only once no worker touches the launch's memory. */
  private async awaitWorkers({ routine }: Job): Promise<void> {
    const { workers } = this;
    const { control } = workers;
    const trapIsOnItsWay = (): boolean =>
      Atomics.load(control, WORD.trapped) === 1 && workers.trap === undefined;
    Atomics.store(control, WORD.waiting, 1);
    await workers.until(() => Atomics.load(control, WORD.pending) === 0 && !trapIsOnItsWay());
    Atomics.store(control, WORD.waiting, 0);
    Atomics.store(control, WORD.trapped, 0);
    const { trap, death } = workers;
    workers.trap = undefined;
    if (death !== undefined) {
      await workers.stop();
      throw kernelFailed(routine, `a worker thread ended (${death})`);
    }
    if (trap !== undefined) throw kernelFailed(routine, trap);
  }
}
