// The four measures of cost, and when one of them breaks the promise of a constant factor.

export const MEASURES = ["operations", "memory", "launches", "code"] as const;
export type Measure = (typeof MEASURES)[number];

/** Memory is peak bytes. Code is statements of the traced program, or characters of generated source. */
export type Costs = Readonly<Record<Measure, number>>;

/** One program's costs at one size. */
export interface Sample {
  readonly size: number;
  readonly plain: Costs;
  readonly compiled: Costs;
}

/** Added to the plain cost, as what any program may take. */
const ALLOWANCE: Costs = { operations: 10_000, memory: 16_384, launches: 4, code: 10 };

/** A lower ratio may grow, as it does where the compiler removed the part that was dearest at first. */
const TOLERATED: Costs = { operations: 8, memory: 4, launches: 4, code: 200 };

/** Of what each further unit of plain cost adds to the compiled cost. A square gives 1.67 or more. */
const LEAST_STEEPENING = 1.4;

const ratioOf = ({ plain, compiled }: Sample, measure: Measure): number =>
  compiled[measure] / (plain[measure] + ALLOWANCE[measure]);

/** Whether the ratio grows at each step by the root of the size. That passes a logarithm, and a change of version. */
export function grows(samples: readonly Sample[], measure: Measure): boolean {
  return samples.slice(1).every((larger, k) => {
    const least = ratioOf(samples[k], measure) * Math.sqrt(larger.size / samples[k].size);
    return ratioOf(larger, measure) > least;
  });
}

/** Of three sizes: whether the last ratio is high, and not just nearing a constant from below. */
export function isExcessive([small, middle, large]: readonly Sample[], measure: Measure): boolean {
  const gain = (side: "plain" | "compiled", from: Sample, to: Sample): number =>
    Math.max(0, to[side][measure] - from[side][measure]);
  const earlier = gain("compiled", small, middle) * gain("plain", middle, large);
  const later = gain("compiled", middle, large) * gain("plain", small, middle);
  return ratioOf(large, measure) > TOLERATED[measure] && later >= LEAST_STEEPENING * earlier;
}

export function describeGrowth(samples: readonly Sample[], measure: Measure): string {
  const figures = samples.map((sample) => `${sample.compiled[measure]} for ${sample.plain[measure]}`);
  const ratios = samples.map((sample) => ratioOf(sample, measure).toFixed(1));
  return `${measure}, compiled for plain: ${figures.join(", ")}. The ratios are ${ratios.join(", ")}.`;
}
