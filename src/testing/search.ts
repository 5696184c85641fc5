// Drives fast-check, and words its outcome.

import { asyncProperty, check, pre, type Arbitrary } from "fast-check";
import { KenazError, ProgramError } from "../errors.js";
import type { CheckOptions } from "./options.js";

/** What one input showed: nothing wrong, the lines of a failure, or the check for which it is discarded. */
export type Trial = undefined | readonly string[] | ProgramError;

/** With more discards than this for each useful input, nearly all are discarded. */
const MOST_DISCARDS = 19;

/** Whether the value holds arrays, and all are empty. Such an input passes most checks by doing nothing. */
function isVacuous(value: unknown): boolean {
  const lengths = (part: unknown): number[] => {
    if (ArrayBuffer.isView(part)) return [part.byteLength];
    if (typeof part !== "object" || part === null) return [];
    if (Array.isArray(part) && part.length === 0) return [0];
    return "offsets" in part && "data" in part ? lengths(part.data) : Object.values(part).flatMap(lengths);
  };
  const all = lengths(value);
  return all.length > 0 && all.every((length) => length === 0);
}

/** Gives the seed, or rejects with the smallest failure found. An error thrown by `attempt` is passed on as it is. */
export async function search<T>(
  subject: string,
  inputs: Arbitrary<T>,
  { numRuns = 100, seed }: CheckOptions,
  attempt: (input: T) => Trial | Promise<Trial>,
): Promise<number> {
  let failure: readonly string[] | undefined;
  let fatal: { error: unknown } | undefined;
  let firstDiscard: ProgramError | undefined;
  let useful = 0;

  const property = asyncProperty(inputs, async (input) => {
    if (fatal) return true;
    let trial: Trial;
    try {
      trial = await attempt(input);
    } catch (error) {
      fatal = { error };
      return true;
    }
    if (trial instanceof ProgramError) firstDiscard ??= trial;
    pre(!(trial instanceof ProgramError));
    if (!isVacuous(input)) useful++;
    // Shrinking moves only to inputs that fail, so the last failure is the smallest.
    failure = trial ?? failure;
    return trial === undefined;
  });
  const run = await check(property, {
    numRuns,
    maxSkipsPerRun: 5 * MOST_DISCARDS,
    ...(seed !== undefined && { seed }),
  });

  if (fatal) throw fatal.error;
  const replay = `Replay with { seed: ${run.seed} }.`;
  if (failure) {
    const [headline, ...details] = failure;
    const lines = [
      `${subject} ${headline}.`,
      ...details,
      `${replay} The input was shrunk ${run.numShrinks} times.`,
    ];
    throw new KenazError(lines.join("\n  "));
  }
  if (firstDiscard && (run.failed || run.numSkips > MOST_DISCARDS * Math.max(1, useful))) {
    const lines = [
      `${subject} was hardly tested: ${run.numSkips} inputs were discarded, and only ${useful} with data were not.`,
      `The first failed with: ${firstDiscard.message}`,
      `Give equal sizes one name, or pass generators of your own. ${replay}`,
    ];
    throw new KenazError(lines.join("\n  "));
  }
  if (run.failed)
    throw new KenazError(`${subject} was not tested to the end, as fast-check stopped early. ${replay}`);
  return run.seed;
}
