// The search for tuning values. It changes one choice at a time, and keeps a change only if it wins twice.
//
// A threshold matters only through the versions that it picks. So each is forced both ways, and where that
// helps, it is moved no further from its present value than those data sets need. Sizes are doubled or
// halved for as long as that helps.

import { MAX_SIZE } from "../../ir/scalars.js";
import type { TuningParam } from "../../compiler/tuning.js";

export type Settings = ReadonlyMap<string, number>;

/** Each list has one item for each data set. Settings that cannot run give `undefined`. */
export interface Trials {
  /** With the values in force, which the device may have capped. */
  params(settings: Settings): Promise<readonly TuningParam[]>;
  /** Texts that are equal when the same kernels ran. */
  paths(settings: Settings): Promise<readonly string[] | undefined>;
  /** Medians, in microseconds. */
  times(settings: Settings): Promise<readonly number[] | undefined>;
}

export interface SearchOptions {
  log(line: string): void;
  outOfTime(): boolean;
}

/** A time counts as better below this part of another. */
const GAIN = 0.95;
const MOST_PASSES = 3;
const EXTREMES = [1, MAX_SIZE];

const changed = (settings: Settings, change: Settings): Settings => new Map([...settings, ...change]);

const spell = (change: Settings): string => [...change].map(([name, value]) => `${name}=${value}`).join(" ");

/** The geometric mean, so that small data sets count as much as large ones. */
function meanRatio(times: readonly number[], base: readonly number[]): number {
  return Math.exp(times.reduce((sum, time, i) => sum + Math.log(time / base[i]), 0) / times.length);
}

export class Search {
  /** The changes that were kept. */
  settings: Settings = new Map();
  /** The time under `settings`, as a part of the time at the start. */
  ratio: number = 1;

  constructor(
    private readonly trials: Trials,
    private times: readonly number[],
    private readonly options: SearchOptions,
  ) {}

  async run(params: readonly TuningParam[]): Promise<void> {
    const thresholds = params.filter((param) => param.class === "threshold");
    const sizes = params.filter((param) => param.class !== "threshold");
    for (let pass = 1; pass <= MOST_PASSES; pass++) {
      const before = this.settings;
      for (const [i, param] of [...thresholds, ...sizes].entries()) {
        if (this.options.outOfTime()) return this.options.log("Out of time: keeping the best so far.");
        this.options.log(`Pass ${pass}, ${i + 1} of ${params.length}: ${param.name}`);
        if (param.class === "threshold") await this.tuneThreshold(param, thresholds.slice(i + 1));
        else await this.tuneSize(param.name);
      }
      if (this.settings === before) return;
    }
  }

  private async tuneThreshold({ name, site }: TuningParam, later: readonly TuningParam[]): Promise<void> {
    const start = await this.trials.paths(this.settings);
    const seen = new Set([JSON.stringify(start)]);
    const force = async (change: Settings): Promise<boolean> => {
      if (this.options.outOfTime()) return false;
      const paths = await this.trials.paths(changed(this.settings, change));
      if (!paths || seen.has(JSON.stringify(paths))) return false;
      seen.add(JSON.stringify(paths));
      await this.tryVersions(change, paths);
      return true;
    };
    for (const extreme of EXTREMES) {
      const change = new Map([[name, extreme]]);
      if (!(await force(change))) continue;
      // The versions now reached may lie behind another threshold of the same nest.
      for (const inner of later.filter((param) => param.site === site)) {
        for (const innerExtreme of EXTREMES) await force(new Map([...change, [inner.name, innerExtreme]]));
      }
    }
  }

  private async tryVersions(forced: Settings, paths: readonly string[]): Promise<void> {
    const times = await this.measure(forced);
    const helped = paths.map((_, i) => i).filter((i) => times && times[i] < GAIN * this.times[i]);
    if (helped.length === 0) return;
    const keepsPaths = async (change: Settings): Promise<boolean> => {
      const now = await this.trials.paths(changed(this.settings, change));
      return helped.every((i) => now?.[i] === paths[i]);
    };
    const change = new Map(forced);
    for (const [name, extreme] of forced) {
      const suffices = (value: number): Promise<boolean> => keepsPaths(new Map([...change, [name, value]]));
      change.set(
        name,
        await nearest(Math.max(await this.valueOf(name, this.settings), 1), extreme, suffices),
      );
    }
    await this.consider(change);
  }

  private async tuneSize(name: string): Promise<void> {
    for (const factor of [2, 1 / 2]) {
      const before = this.settings;
      while (!this.options.outOfTime()) {
        const present = await this.valueOf(name, this.settings);
        const wanted = Math.min(Math.ceil(present * factor), MAX_SIZE);
        const value = await this.valueOf(name, changed(this.settings, new Map([[name, wanted]])));
        if (value === present || !(await this.consider(new Map([[name, value]])))) break;
      }
      if (this.settings !== before) return;
    }
  }

  private async valueOf(name: string, settings: Settings): Promise<number> {
    return (await this.trials.params(settings)).find((param) => param.name === name)?.value ?? 0;
  }

  private async measure(change: Settings): Promise<readonly number[] | undefined> {
    const times = await this.trials.times(changed(this.settings, change));
    const outcome = times ? `${meanRatio(times, this.times).toFixed(2)} of the best time` : "cannot run";
    this.options.log(`  ${spell(change)}: ${outcome}`);
    return times;
  }

  /** The present settings are timed afresh before the second round, as the machine's load drifts. */
  private async consider(change: Settings): Promise<boolean> {
    const first = await this.measure(change);
    if (!first || meanRatio(first, this.times) >= GAIN) return false;
    this.times = (await this.trials.times(this.settings)) ?? this.times;
    const second = await this.measure(change);
    if (!second || meanRatio(second, this.times) >= GAIN) return false;
    this.options.log(`  Keeping ${spell(change)}.`);
    this.ratio *= meanRatio(second, this.times);
    this.settings = changed(this.settings, change);
    this.times = second;
    return true;
  }
}

/** The value nearest to `from` that suffices, to within a quarter. `to` does. */
async function nearest(
  from: number,
  to: number,
  suffices: (value: number) => Promise<boolean>,
): Promise<number> {
  if (await suffices(from)) return from;
  while (Math.max(from, to) > Math.min(from, to) * 1.25 + 1) {
    const middle = Math.max(2, Math.round(Math.sqrt(from * to)));
    if (await suffices(middle)) to = middle;
    else from = middle;
  }
  return to;
}
