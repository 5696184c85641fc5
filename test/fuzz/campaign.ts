// Runs a range of seeds, and gathers the failures by kind.

import { generateCase } from "./case.js";
import { Checker } from "./checker.js";
import { generateCostCase } from "./cost/case.js";
import { flagsOf, type Venue } from "./drivers.js";
import { describeFailure } from "./report.js";
import { shrink } from "./shrink.js";
import { printSnippet } from "./snippet.js";

export interface Settings {
  readonly venue: Venue;
  /** Whether every program is ten times the usual size. */
  readonly large?: boolean;
  /** Whether to judge what programs cost, in place of their results. */
  readonly cost?: boolean;
  readonly seed: number;
  readonly runs: number;
  readonly jobs: number;
  readonly timeoutSeconds: number;
  readonly shrinkSeconds: number;
  /** How many failures of each kind to shrink and show. */
  readonly shown: number;
  /** Whether to show the programs that pass, too. */
  readonly showsAll?: boolean;
  readonly keepGoing: boolean;
  print(text: string): void;
}

const PROGRESS_MILLISECONDS = 15_000;
const MOST_SEEDS_LISTED = 20;

export class Campaign {
  /** The seeds that failed in each way. */
  readonly failures = new Map<string, number[]>();
  /** How many programs the reference found to be of each quality. */
  readonly qualities = new Map<string, number>();
  private deviceName = "";
  private started = 0;
  private finished = 0;
  private readonly began = Date.now();
  private lastShown = this.began;

  constructor(private readonly settings: Settings) {}

  async run(): Promise<this> {
    await Promise.all(Array.from({ length: this.settings.jobs }, () => this.work()));
    return this;
  }

  summary(): string {
    const kinds = [...this.failures].sort(([, a], [, b]) => b.length - a.length);
    const describe = ([kind, seeds]: [string, number[]]): string =>
      `${seeds.length} × ${kind}\n    seeds ${seeds.slice(0, MOST_SEEDS_LISTED).join(" ")}`;
    return [this.progress(), ...kinds.map(describe)].join("\n");
  }

  private progress(): string {
    const { venue, runs } = this.settings;
    const share = (count: number): string => `${((100 * count) / this.finished).toFixed(1)}%`;
    const results = [...this.qualities].sort().map(([name, count]) => `${share(count)} ${name}`);
    const failed = [...this.failures.values()].flat().length;
    const seconds = Math.round((Date.now() - this.began) / 1000);
    return `${venue.backend} (${this.deviceName}): ${this.finished}/${runs} in ${seconds} s, ${failed} failed (${results.join(", ")})`;
  }

  private async work(): Promise<void> {
    const { venue, seed, runs, timeoutSeconds, keepGoing, print } = this.settings;
    const checker = new Checker(venue, timeoutSeconds);
    try {
      while (this.started < runs && (keepGoing || this.failures.size === 0)) {
        await this.runOne(checker, seed + this.started++);
        if (Date.now() - this.lastShown < PROGRESS_MILLISECONDS) continue;
        this.lastShown = Date.now();
        print(this.progress());
      }
    } finally {
      checker.stop();
    }
  }

  private async runOne(checker: Checker, seed: number): Promise<void> {
    const { venue, large, cost, shown, showsAll, shrinkSeconds, print } = this.settings;
    const device = await checker.device();
    this.deviceName = device.name;
    const subject = (cost ? generateCostCase : generateCase)(seed, { f64: device.f64, large });
    const { quality, failure } = await checker.check(subject);
    this.finished++;
    if (quality) this.qualities.set(quality, (this.qualities.get(quality) ?? 0) + 1);
    if (!failure && showsAll) print(await printSnippet(subject, device, {}));
    if (!failure) return;

    const earlier = this.failures.get(failure.kind) ?? [];
    this.failures.set(failure.kind, [...earlier, seed]);
    if (earlier.length >= shown) return;
    const smallest = await shrink({ subject, failure }, (smaller) => checker.check(smaller), shrinkSeconds);
    const flags = [...flagsOf(venue), ...(large ? ["--large"] : []), ...(cost ? ["--cost"] : [])];
    print(await describeFailure(smallest, device, flags));
  }
}
