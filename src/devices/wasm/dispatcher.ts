// Chooses the threads for a launch. Its `work` is only a guess, so the clock has the last word.

import type { Awaitable } from "../device.js";
import { takeBackGivingUp } from "../give-up.js";
import type { Host } from "./host.js";
import { hasLongGroups, type Job, kernelFailed, noteGroupTime, runGroup, type WasmFunction } from "./job.js";
import { Pacer } from "./pacer.js";
import { Pool } from "./pool.js";

/** Less work than this starts on the calling thread alone. */
const SHARED_WORK = 200_000;
/** Such a launch is shared after all if its rest looks like taking longer than this. */
const SHARED_MS = 0.05;

export class Dispatcher {
  private readonly pacer: Pacer;
  private readonly pool: Pool | undefined;

  /** With no `sharedMemory`, everything runs on the calling thread. */
  constructor(host: Host, sharedMemory: WebAssembly.Memory | undefined, threads: number) {
    this.pacer = new Pacer(host);
    this.pool = sharedMemory && new Pool(host, sharedMemory, threads, this.pacer);
  }

  launch(job: Job): Awaitable<void> {
    const { pool } = this;
    if (pool && !job.blocking && hasLongGroups(job)) return pool.delegate(job);
    if (pool && pool.threads > 1 && job.groups > 1 && job.work >= SHARED_WORK) return pool.share(job);
    return this.runAlone(job);
  }

  /** The event loop must get its turns, or nothing could ever cancel the call. */
  launchEndless(job: Job, repeatable: boolean, status: () => Int32Array): Awaitable<void> {
    const { pool } = this;
    if (!pool || job.blocking) return this.launch(job);
    if (!repeatable || hasLongGroups(job)) return pool.delegate(job);
    const again = (): Awaitable<void> => {
      if (!takeBackGivingUp(status())) return undefined;
      job.routine.longWork = job.work / job.groups;
      return pool.delegate(job);
    };
    const running = this.launch({ ...job, impatient: true });
    return running ? running.then(again) : again();
  }

  forget(routine: WasmFunction): void {
    this.pool?.forget(routine);
  }

  async close(): Promise<void> {
    await this.pool?.close();
  }

  private runAlone(job: Job): Awaitable<void> {
    const { pool, pacer } = this;
    let now = performance.now();
    // Reading the clock can cost more than a group, so batches grow for as long as they are brief.
    for (let next = job.first, batch = 1; next < job.groups;) {
      const count = Math.min(batch, job.groups - next);
      runGroups(job, next, count);
      next += count;
      const elapsed = performance.now() - now;
      now += elapsed;
      const groupMs = elapsed / count;
      const left = job.groups - next;
      noteGroupTime(job, groupMs);
      const pauseIsDue = pacer.spend(elapsed);
      if (pool && pool.threads > 1 && left > 1 && groupMs * left > SHARED_MS) {
        return pool.share({ ...job, first: next });
      }
      if (pauseIsDue && !job.blocking) return this.resumeAfterPause({ ...job, first: next });
      batch = elapsed < SHARED_MS ? 4 * batch : 1;
    }
    return undefined;
  }

  private async resumeAfterPause(job: Job): Promise<void> {
    await this.pacer.pause();
    return this.runAlone(job);
  }
}

function runGroups(job: Job, first: number, count: number): void {
  try {
    for (let group = first; group < first + count; group++) runGroup(job, group);
  } catch (error) {
    throw kernelFailed(job.routine, error);
  }
}
