// Tuning parameters. Their names follow the order in which the compiler meets them, which does not depend on
// their values, so a tuning file stays valid from run to run.

import { clamp } from "../../ir/arithmetic.js";
import type { Builder } from "../../ir/builder.js";
import { type Atom, int, newVar, type Var } from "../../ir/nodes.js";
import { MAX_SIZE } from "../../ir/scalars.js";
import type { Target } from "../target.js";
import {
  LABELS,
  type Tuning,
  type TuningClass,
  type TuningParam,
  type Usual,
  valueInForce,
  WORKERS,
} from "../tuning.js";

export interface Tunable {
  readonly class: TuningClass;
  readonly label: (typeof LABELS)[number];
  readonly summary: string;
  readonly usual: number | Usual;
  readonly most?: number;
}

const asUsual = (usual: number | Usual): Usual =>
  typeof usual === "number" ? { perWorker: 0, least: usual, most: usual } : usual;

export class TuningParams {
  readonly params: TuningParam[] = [];
  /** What an open plan is told before it runs, by name. */
  readonly variables: Map<string, Var> = new Map();
  readonly workers: Atom;
  private readonly counts: Map<string, number> = new Map();
  private depth: number = 0;

  /** An `open` plan has variables where another has the values in force, and so has dropped no version. */
  constructor(
    private readonly entry: string,
    private readonly target: Target,
    private readonly tuning: Tuning,
    private readonly open: boolean,
  ) {
    this.workers = this.atomFor(WORKERS, target.workers);
  }

  /** Runs `build` for the version that is taken below a threshold. */
  asFallback<T>(build: () => T): T {
    this.depth++;
    const result = build();
    this.depth--;
    return result;
  }

  /** For a parameter that shapes a kernel's code, and so is settled when that is generated. */
  fixed(tunable: Tunable, site: string): number {
    return this.declare(tunable, site).value;
  }

  /** For one that only the host's arithmetic uses. */
  variable(tunable: Tunable, site: string): Atom {
    const { name, value } = this.declare(tunable, site);
    return this.atomFor(name, value);
  }

  /** The value that a parameter has unless it is tuned. */
  usual(b: Builder, usual: Tunable["usual"]): Atom {
    const { perWorker, least, most } = asUsual(usual);
    return perWorker === 0 ? int(least) : clamp(b, b.op("mul", this.workers, perWorker), least, most);
  }

  private atomFor(name: string, value: number): Atom {
    if (!this.open) return int(value);
    const variable = newVar("i32");
    this.variables.set(name, variable);
    return variable;
  }

  private declare({ label, summary, most = MAX_SIZE, ...tunable }: Tunable, site: string): TuningParam {
    const number = this.counts.get(label) ?? 0;
    this.counts.set(label, number + 1);
    const name = `${this.entry}.${label}_${number}`;
    const rule = { name, class: tunable.class, usual: asUsual(tunable.usual), most };
    const value = valueInForce(rule, this.target.workers, this.tuning);
    const param = { ...rule, value, site, summary, depth: this.depth };
    this.params.push(param);
    return param;
  }
}
