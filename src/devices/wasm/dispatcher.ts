// Chooses the threads for a launch. Its `work` is only a guess, so the clock has the last word.

import type { Awaitable } from "../device.js";
import type { Host } from "./host.js";
import { hasLongGroups, kernelFailed, noteGroupTime, type Job, type WasmFunction } from "./job.js";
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
    if (pool && hasLongGroups(job)) return pool.delegate(job);
    if (pool && pool.threads > 1 && job.groups > 1 && job.work >= SHARED_WORK) return pool.share(job);
    return this.runAlone(job);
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
      if (pauseIsDue) return this.resumeAfterPause({ ...job, first: next });
      batch = elapsed < SHARED_MS ? 4 * batch : 1;
    }
    return undefined;
  }

  private async resumeAfterPause(job: Job): Promise<void> {
    await this.pacer.pause();
    return this.runAlone(job);
  }
}

function runGroups({ routine, groups }: Job, first: number, count: number): void {
  try {
    for (let group = first; group < first + count; group++) routine.run(group, groups);
  } catch (error) {
    throw kernelFailed(routine, error);
  }
}
