// Times the applications in a column's own process. Their results go back to be checked against other columns'.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { newConfig, newContext, type Options } from "kenaz";
import * as futhark from "../columns/futhark.js";
import type { Column } from "../columns/index.js";
import { deviceOf, resident, type AnyEntry } from "../columns/kenaz.js";
import type { Job } from "../columns/runner.js";
import { median, sample } from "../measure.js";
import type { Outputs } from "../plain.js";
import type { Cell } from "../results.js";
import { APPLICATIONS } from "./index.js";

export interface Outcome {
  readonly cell: Cell;
  readonly outputs?: Outputs;
}

export interface ApplicationRunner {
  readonly version: string;
  /** With no budget it runs once, for its result alone. */
  measure(name: string, divisor: number, budget: number): Promise<Outcome>;
}

async function outcomeOf<R>(job: Job<R>, budget: number, buildMs?: number): Promise<Outcome> {
  if (budget === 0) return { cell: { status: "unchecked" }, outputs: await job.read(await job.run()) };
  const { times, outputs } = await sample(job, budget);
  return { cell: { status: "unchecked", ms: median(times), runs: times.length, buildMs }, outputs };
}

async function openKenaz(options: Partial<Options>): Promise<ApplicationRunner> {
  return {
    version: await deviceOf(newConfig(options)),
    async measure(name, divisor, budget) {
      // An empty cache, or the build would not be timed.
      const cacheDir = mkdtempSync(join(tmpdir(), "kenaz-bench-"));
      const ctx = newContext(newConfig({ ...options, cacheDir }));
      try {
        await ctx.info();
        const start = performance.now();
        const entry = APPLICATIONS[name].entry() as AnyEntry;
        await ctx.compile(entry);
        const buildMs = performance.now() - start;
        return await outcomeOf(await resident(ctx, entry, APPLICATIONS[name].args(divisor)), budget, buildMs);
      } finally {
        await ctx.free();
        rmSync(cacheDir, { recursive: true, force: true });
      }
    },
  };
}

async function openFuthark(backend: string): Promise<ApplicationRunner> {
  const { version, prepare } = await futhark.open(backend, "applications/applications.fut");
  return {
    version,
    async measure(name, divisor, budget) {
      const job = await prepare(name, APPLICATIONS[name].args(divisor));
      return outcomeOf(job, budget).finally(() => job.close?.());
    },
  };
}

export const open = ({ options, futhark }: Column): Promise<ApplicationRunner> =>
  options ? openKenaz(options) : openFuthark(futhark!);
