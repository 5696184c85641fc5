// Tuning parameters. Their names follow the order in which the compiler meets them, which does not depend on
// their values, so a tuning file stays valid from run to run.

import { MAX_SIZE } from "../../ir/scalars.js";
import type { TuningParam } from "../plan.js";
import type { Tuning, TuningClass } from "../target.js";

export interface Tunable {
  readonly class: TuningClass;
  readonly label: string;
  readonly summary: string;
  readonly usual: number;
  readonly most?: number;
}

export class TuningParams {
  readonly params: TuningParam[] = [];
  private readonly counts: Map<string, number> = new Map();

  private depth: number = 0;

  constructor(
    private readonly entry: string,
    private readonly tuning: Tuning,
  ) {}

  /** Runs `build` for the version that is taken below a threshold. */
  asFallback<T>(build: () => T): T {
    this.depth++;
    const result = build();
    this.depth--;
    return result;
  }

  /** Gives the value in force. */
  declare(tunable: Tunable, site: string): number {
    const number = this.counts.get(tunable.label) ?? 0;
    this.counts.set(tunable.label, number + 1);
    const name = `${this.entry}.${tunable.label}_${number}`;
    const wanted = this.tuning.params.get(name) || this.tuning.defaults[tunable.class] || tunable.usual;
    const value = Math.max(1, Math.min(wanted, tunable.most ?? MAX_SIZE));
    this.params.push({
      name,
      class: tunable.class,
      value,
      site,
      summary: tunable.summary,
      depth: this.depth,
    });
    return value;
  }
}
