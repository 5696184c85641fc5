// Tuning parameters. Their names follow the order in which the compiler meets them, which does not depend on
// their values, so a tuning file stays valid from run to run.

import { MAX_SIZE } from "../ir/scalars.js";
import type { TuningParam } from "../kernel/plan.js";
import type { Tuning, TuningClass } from "../kernel/target.js";

export interface Knob {
  readonly class: TuningClass;
  readonly label: string;
  readonly summary: string;
  readonly usual: number;
  readonly most?: number;
}

export class Knobs {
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
  declare(knob: Knob, site: string): number {
    const number = this.counts.get(knob.label) ?? 0;
    this.counts.set(knob.label, number + 1);
    const name = `${this.entry}.${knob.label}_${number}`;
    const wanted = this.tuning.params.get(name) || this.tuning.defaults[knob.class] || knob.usual;
    const value = Math.max(1, Math.min(wanted, knob.most ?? MAX_SIZE));
    this.params.push({ name, class: knob.class, value, site, summary: knob.summary, depth: this.depth });
    return value;
  }
}
