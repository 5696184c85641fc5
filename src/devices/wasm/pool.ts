// Runs the groups of one launch on several threads. `protocol.ts` says how they agree.

import { messageOf } from "../../errors.js";
import type { Awaitable } from "../device.js";
import type { Host } from "./host.js";
import { type Job, kernelFailed, noteGroupTime, noteLaunchTime, runGroup, type WasmFunction } from "./job.js";
import type { Pacer } from "./pacer.js";
import { shareWord, WORD } from "./protocol.js";
import { Workers } from "./workers.js";

/** A worker takes tens of milliseconds to start. A context gets none before it has had this much to share. */
const START_AFTER_MS = 5;
/** How long the calling thread looks for the last groups to end before it sleeps. */
const SPIN_MS = 2;

/** In operations. Waking a worker for less costs more than it does. */
const WORK_PER_HELPER = 200_000;
/** A launch that takes this long gets a thread for each core, whatever its work was thought to be; and then all. */
const [LONG_LAUNCH_MS, VERY_LONG_LAUNCH_MS] = [1, 25];

export class Pool {
  private workers: Workers;
  private helpers: number = 0;
  /** How many helpers the running launch has woken. */
  private invited: number = 0;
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
    if (this.workers.death !== undefined) {
      if (!job.blocking) return this.replaceWorkers().then(() => this.share(job));
      for (let group = job.first; group < job.groups; group++) runGroup(job, group);
      return undefined;
    }
    this.publish(job, false);
    return this.takePart(job);
  }

  /** The calling thread sleeps, unless no worker can be had. */
  async delegate(job: Job): Promise<void> {
    if (this.workers.death !== undefined) await this.replaceWorkers();
    this.startHelpers(job.groups - job.first - 1);
    const standIn = this.workers.start(0);
    await this.workers.until(() => standIn.state !== "starting");
    if (standIn.state !== "ready") return this.share({ ...job, impatient: false });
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

  private startHelpers(count: number): void {
    while (this.helpers < Math.min(count, this.threads - 1)) this.workers.start(++this.helpers);
  }

  private inviteMore(elapsedMs: number): void {
    if (elapsedMs < LONG_LAUNCH_MS) return;
    const wanted =
      (elapsedMs < VERY_LONG_LAUNCH_MS ? Math.min(this.threads, this.host.cores) : this.threads) - 1;
    if (wanted <= this.invited) return;
    this.workers.ring(WORD.epoch, wanted - this.invited);
    this.invited = wanted;
  }

  /** More threads than cores help only once a launch is long. */
  private helpersFor({ first, groups, work }: Job): number {
    return Math.max(1, Math.min(groups - first - 1, Math.floor(work / WORK_PER_HELPER), this.host.cores - 1));
  }

  private async replaceWorkers(): Promise<void> {
    await this.workers.stop();
    const { mayStart, lostMessage } = this.workers;
    this.workers = new Workers(this.host, this.memory, this.threads, mayStart && !lostMessage);
    this.helpers = 0;
  }

  private publish(job: Job, delegated: boolean): void {
    const { routine, first, groups } = job;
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
    this.invited = delegated ? groups - first - 1 : this.helpersFor(job);
    this.workers.ring(WORD.epoch, this.invited);
    if (delegated) this.workers.ring(WORD.standInEpoch);
  }

  private takePart(job: Job): Awaitable<void> {
    const { control } = this.workers;
    const start = performance.now();
    let now = start;
    for (let share = 0; share < this.threads; share++) {
      const word = shareWord(share);
      for (let left = Atomics.sub(control, word, 1); left > 0; left = Atomics.sub(control, word, 1)) {
        this.runUnlessTrapped(job, control[word + 1] - left);
        Atomics.sub(control, WORD.pending, 1);
        const elapsed = performance.now() - now;
        now += elapsed;
        noteGroupTime(job, elapsed);
        this.inviteMore(now - start);
        if ((this.unaidedMs += elapsed) > START_AFTER_MS)
          this.startHelpers(Math.min(this.invited, job.groups - 1));
        if (this.pacer.spend(elapsed) && !job.blocking)
          return this.pacer.pause().then(() => this.takePart(job));
      }
    }
    const until = now + SPIN_MS;
    while (Atomics.load(control, WORD.pending) > 0) {
      if (!job.blocking && performance.now() > until) return this.awaitWorkers(job);
    }
    this.pacer.spend(performance.now() - now);
    const failed = Atomics.load(control, WORD.trapped) === 1 || this.workers.death !== undefined;
    if (!failed || !job.blocking) return failed ? this.awaitWorkers(job) : undefined;
    Atomics.store(control, WORD.trapped, 0);
    throw kernelFailed(job.routine, this.workers.trap ?? "it trapped on a worker thread");
  }

  private runUnlessTrapped(job: Job, group: number): void {
    const { workers } = this;
    if (Atomics.load(workers.control, WORD.trapped) || workers.death !== undefined) return;
    try {
      runGroup(job, group);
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
