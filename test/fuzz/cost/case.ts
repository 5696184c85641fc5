// A case for the cost oracle: a program, the sizes that it starts at, and what grows.

import type { Case, Growing } from "../case.js";
import { generateCostProgram } from "../generate/cost/program.js";
import { DIMENSIONS, generateProgram, type Recipe } from "../generate/program.js";
import { mix, Random } from "../random.js";
import { mentions, printEntry } from "../source.js";

/** The rest are built round the shapes that are known to be hard. */
const ORDINARY_SHARE = 0.2;

const GROWTHS: readonly (readonly Growing[])[] = [DIMENSIONS, DIMENSIONS, ["n", "m"], ["n"]];

export function generateCostCase(seed: number, recipe: Recipe): Case {
  const random = new Random(mix(seed, 1));
  const isOrdinary = random.chance(ORDINARY_SHARE);
  const lengths = isOrdinary
    ? { n: random.between(24, 70), m: random.between(8, 20), k: random.between(3, 6) }
    : { n: random.between(100, 260), m: random.between(16, 36), k: random.between(8, 20) };
  const program = isOrdinary
    ? generateProgram(random, lengths, recipe)
    : generateCostProgram(random, lengths);
  const isChain = mentions(printEntry(program), "steps");
  const grows = isChain && random.chance(0.85) ? (["steps"] as const) : random.pick(GROWTHS);
  return { seed, program, inputs: [lengths], options: {}, tunesByName: false, grows };
}
