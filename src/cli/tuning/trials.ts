// Tries tuning values on the real device. They are compiled into the kernels, so each trial has its own context.

import { DeviceError, OutOfMemoryError, type Config, type Context } from "../../index.js";
import type { TuningParam } from "../../compiler/tuning.js";
import { tuningParamsOf } from "../../runtime/calls/context.js";
import { withContext } from "../config.js";
import type { Dataset } from "../datasets.js";
import type { AnyEntry } from "../program.js";
import { summarise } from "../statistics.js";
import { Timer } from "../timing.js";
import type { Settings, Trials } from "./search.js";

const LEAST_RUNS = 5;
const LEAST_MICROSECONDS = 50_000;
/** One run is enough to rule out settings that are this many times slower than the best. */
const HOPELESS = 4;

export class DeviceTrials implements Trials {
  private readonly bestTimes: number[] = [];
  private readonly knownPaths: Map<string, readonly string[] | undefined> = new Map();

  constructor(
    private readonly entry: AnyEntry,
    private readonly datasets: readonly Dataset[],
    private readonly baseConfig: () => Promise<Config>,
    private readonly runs: number | undefined,
  ) {}

  async params(settings: Settings): Promise<readonly TuningParam[]> {
    return withContext(await this.config(settings), (ctx) => tuningParamsOf(ctx, this.entry));
  }

  async paths(settings: Settings): Promise<readonly string[] | undefined> {
    const key = JSON.stringify([...settings].sort());
    if (!this.knownPaths.has(key)) this.knownPaths.set(key, await this.findPaths(settings).catch(unfit));
    return this.knownPaths.get(key);
  }

  times(settings: Settings): Promise<readonly number[] | undefined> {
    return this.measure(settings).catch(unfit);
  }

  /** As `times`, but every failure is thrown. */
  async measure(settings: Settings): Promise<number[]> {
    return this.onEachDataset(await this.config(settings), async (_, timer, i) => {
      const best = this.bestTimes[i] ?? Infinity;
      const first = await timer.call();
      if (first > HOPELESS * best && first > LEAST_MICROSECONDS) return first;
      const times = await (this.runs
        ? timer.repeat(this.runs)
        : timer.repeat(LEAST_RUNS, LEAST_MICROSECONDS));
      const { median } = summarise(times);
      this.bestTimes[i] = Math.min(best, median);
      return median;
    });
  }

  private async findPaths(settings: Settings): Promise<string[]> {
    let before = new Map<string, number>();
    return this.onEachDataset((await this.config(settings)).setProfiling(true), async (ctx) => {
      const after = new Map((await ctx.report()).kernels.map(({ name, runs }) => [name, runs]));
      const ran = [...after].map(([name, runs]) => [name, runs - (before.get(name) ?? 0)]);
      before = after;
      return JSON.stringify(ran.filter(([, runs]) => runs !== 0).sort());
    });
  }

  /** Each data set has run once when `use` sees it. */
  private onEachDataset<T>(
    config: Config,
    use: (ctx: Context, timer: Timer, i: number) => Promise<T>,
  ): Promise<T[]> {
    return withContext(config, async (ctx) => {
      const results: T[] = [];
      for (const [i, { args }] of this.datasets.entries()) {
        const timer = await Timer.upload(ctx, this.entry, args);
        await timer.call();
        results.push(await use(ctx, timer, i));
        await timer.free();
      }
      return results;
    });
  }

  private async config(settings: Settings): Promise<Config> {
    const config = await this.baseConfig();
    for (const [name, value] of settings) config.setTuningParam(name, value);
    return config;
  }
}

/** Settings may ask more of the device than it has. */
function unfit(error: unknown): undefined {
  if (error instanceof OutOfMemoryError || error instanceof DeviceError) return undefined;
  throw error;
}
