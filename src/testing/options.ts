import { ArgumentError } from "../errors.js";
import { checkOptionsObject, describeValue } from "../values/index.js";
import { MAX_SIZE } from "../ir/scalars.js";

/** How hard a check tries. */
export interface CheckOptions {
  /** How many inputs to try. The default is 100. */
  numRuns?: number;
  /** Repeats a run. Every failure names its seed. */
  seed?: number;
  /** The largest size of any one dimension. The default is 1,100. */
  maxSize?: number;
  /** The relative error allowed in one float operation. The default is 1e-5 for f32 and 1e-12 for f64. */
  tolerance?: number;
}

export const DEFAULT_MAX_SIZE = 1100;

const RULES: Readonly<Record<keyof CheckOptions, readonly [string, (value: number) => boolean]>> = {
  numRuns: ["a whole number above 0", (value) => Number.isSafeInteger(value) && value > 0],
  seed: ["a whole number", Number.isSafeInteger],
  maxSize: ["a size", (value) => Number.isInteger(value) && value >= 0 && value <= MAX_SIZE],
  tolerance: ["a number that is not negative", (value) => Number.isFinite(value) && value >= 0],
};

/** Refuses a bad value, and any option but those `known`, as a misspelt one would weaken a test unseen. */
export function checkOptions(options: object, known: readonly string[]): void {
  checkOptionsObject("Options", options);
  for (const [name, value] of Object.entries(options)) {
    if (!known.includes(name))
      throw new ArgumentError(`There is no option "${name}". Choose from ${known.join(", ")}.`);
    const rule = RULES[name as keyof CheckOptions];
    if (!rule || value === undefined || rule[1](value)) continue;
    throw new ArgumentError(`Option ${name}: expected ${rule[0]}, but got ${describeValue(value)}.`);
  }
}

export const CHECK_OPTIONS: readonly string[] = Object.keys(RULES);
