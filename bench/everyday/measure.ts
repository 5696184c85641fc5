// Times the everyday jobs in a column's own process.

import { newConfig, newContext } from "kenaz";
import { absoluteFault } from "../check.js";
import type { Column } from "../columns/index.js";
import type { AnyEntry } from "../columns/kenaz.js";
import { median, sample } from "../measure.js";
import type { Outputs } from "../plain.js";
import type { Cell } from "../results.js";
import { JOBS } from "./index.js";

export interface JobRunner {
  readonly version: string;
  measure(name: string, scale: number, budget: number): Promise<Cell>;
}

/** Every array of a result, shapes included, with a record's fields in the order of their names. */
function arraysOf(value: unknown): Outputs {
  if (typeof value === "number") return [[value]];
  if (ArrayBuffer.isView(value) || Array.isArray(value)) return [value as ArrayLike<number>];
  const fields = value as Record<string, unknown>;
  return Object.keys(fields)
    .sort()
    .flatMap((key) => arraysOf(fields[key]));
}

const plainLoops: JobRunner = {
  version: `Node ${process.versions.node}`,
  async measure(name, scale, budget) {
    const args = JOBS[name].args(scale) as never[];
    const { times } = await sample({ run: () => JOBS[name].plain(...args), read: arraysOf }, budget);
    return { status: "right", ms: median(times), runs: times.length };
  },
};

/** One context serves every job, as in a user's program. */
export async function open({ options }: Column): Promise<JobRunner> {
  if (!options) return plainLoops;
  const ctx = newContext(newConfig(options));
  const { platform, device } = await ctx.info();
  const entries = new Map<string, AnyEntry>();
  return {
    version: `${platform}, ${device}`,
    async measure(name, scale, budget) {
      const job = JOBS[name];
      const args = job.args(scale) as never[];
      let firstMs: number | undefined;
      if (!entries.has(name)) {
        const start = performance.now();
        entries.set(name, job.entry() as AnyEntry);
        await ctx.run(entries.get(name)!, ...args);
        firstMs = performance.now() - start;
      }
      const entry = entries.get(name)!;
      const { times, outputs } = await sample({ run: () => ctx.run(entry, ...args), read: arraysOf }, budget);
      const note = absoluteFault(job, outputs, arraysOf(job.plain(...args)));
      return note
        ? { status: "wrong", note }
        : { status: "right", ms: median(times), runs: times.length, firstMs };
    },
  };
}
