// Runs the groups of one launch on several threads. `protocol.ts` says how they agree.

import { messageOf } from "../../errors.js";
import type { Awaitable } from "../device.js";
import { Crew } from "./workers.js";
import type { Host } from "./host.js";
import { kernelFailed, noteGroupTime, noteLaunchTime, type Job, type Routine } from "./job.js";
import type { Pacer } from "./pacer.js";
import { shareWord, WORD } from "./protocol.js";

/** A worker takes tens of milliseconds to start. A context gets none before it has had this much to share. */
const HIRE_AFTER_MS = 5;
/** How long the calling thread looks for the last groups to end before it sleeps. */
const SPIN_MS = 2;

export class Pool {
  private crew: Crew;
  private hired: boolean = false;
  private unaidedMs: number = 0;

  constructor(
    private readonly host: Host,
    private readonly memory: WebAssembly.Memory,
    readonly threads: number,
    private readonly pacer: Pacer,
  ) {
    this.crew = new Crew(host, memory, threads);
  }

  /** The calling thread takes part. */
  share(job: Job): Awaitable<void> {
    if (this.crew.death !== undefined) return this.replaceCrew().then(() => this.share(job));
    this.publish(job, false);
    return this.takePart(job);
  }

  /** The calling thread sleeps, unless no worker can be had. */
  async delegate(job: Job): Promise<void> {
    if (this.crew.death !== undefined) await this.replaceCrew();
    if (job.groups - job.first > 1) this.hireHelpers();
    const standIn = this.crew.hire(0);
    await this.crew.until(() => standIn.state !== "starting");
    if (standIn.state !== "ready") return this.share(job);
    const start = performance.now();
    this.publish(job, true);
    await this.awaitWorkers(job);
    noteLaunchTime(job, performance.now() - start);
  }

  forget(routine: Routine): void {
    this.crew.forget(routine);
  }

  close(): Promise<void> {
    return this.crew.stop();
  }

  private hireHelpers(): void {
    this.hired = true;
    for (let index = 1; index < this.threads; index++) this.crew.hire(index);
  }

  private async replaceCrew(): Promise<void> {
    await this.crew.stop();
    const { mayHire, lostMessage } = this.crew;
    this.crew = new Crew(this.host, this.memory, this.threads, mayHire && !lostMessage);
    this.hired = false;
  }

  private publish({ routine, first, groups }: Job, delegated: boolean): void {
    const { control } = this.crew;
    this.crew.teach(routine);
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
    this.crew.ring(WORD.epoch);
    if (delegated) this.crew.ring(WORD.standInEpoch);
  }

  private takePart(job: Job): Awaitable<void> {
    const { control } = this.crew;
    let now = performance.now();
    for (let share = 0; share < this.threads; share++) {
      const word = shareWord(share);
      for (let left = Atomics.sub(control, word, 1); left > 0; left = Atomics.sub(control, word, 1)) {
        this.runGroup(job, control[word + 1] - left);
        Atomics.sub(control, WORD.pending, 1);
        const elapsed = performance.now() - now;
        now += elapsed;
        noteGroupTime(job, elapsed);
        if (!this.hired && (this.unaidedMs += elapsed) > HIRE_AFTER_MS) this.hireHelpers();
        if (this.pacer.spend(elapsed)) return this.pacer.pause().then(() => this.takePart(job));
      }
    }
    const until = now + SPIN_MS;
    while (Atomics.load(control, WORD.pending) > 0) {
      if (performance.now() > until) return this.awaitWorkers(job);
    }
    this.pacer.spend(performance.now() - now);
    const failed = Atomics.load(control, WORD.trapped) === 1 || this.crew.death !== undefined;
    return failed ? this.awaitWorkers(job) : undefined;
  }

  private runGroup({ routine, groups }: Job, group: number): void {
    const { crew } = this;
    if (Atomics.load(crew.control, WORD.trapped) || crew.death !== undefined) return;
    try {
      routine.run(group, groups);
    } catch (error) {
      if (!Atomics.exchange(crew.control, WORD.trapped, 1)) crew.trap = messageOf(error);
    }
  }

  /** Settles only once no worker touches the launch's memory. */
  private async awaitWorkers({ routine }: Job): Promise<void> {
    const { crew } = this;
    const { control } = crew;
    const trapIsOnItsWay = (): boolean =>
      Atomics.load(control, WORD.trapped) === 1 && crew.trap === undefined;
    Atomics.store(control, WORD.waiting, 1);
    await crew.until(() => Atomics.load(control, WORD.pending) === 0 && !trapIsOnItsWay());
    Atomics.store(control, WORD.waiting, 0);
    Atomics.store(control, WORD.trapped, 0);
    const { trap, death } = crew;
    crew.trap = undefined;
    if (death !== undefined) {
      await crew.stop();
      throw kernelFailed(routine, `a worker thread ended (${death})`);
    }
    if (trap !== undefined) throw kernelFailed(routine, trap);
  }
}
