// One test case, as plain data: a program, the sizes of its inputs, and a config.

import type { Options } from "../../src/index.js";
import type { TuningClass } from "../../src/compiler/tuning.js";
import { generateProgram, type Lengths, type Program, type Recipe } from "./generate/program.js";
import { scalarValue } from "./generate/scalars.js";
import { mix, Random } from "./random.js";
import { fieldName } from "./syntax.js";
import { hasRows, isGroup, type Type } from "./types.js";

export interface Case {
  readonly seed: number;
  readonly program: Program;
  /** The program runs once for each. */
  readonly inputs: readonly Lengths[];
  readonly options: Partial<Options>;
  /** Whether each tuning parameter gets a value of its own. */
  readonly tunesByName: boolean;
  /** Asks for its cost to be judged as these grow, in place of its results. */
  readonly grows?: readonly Growing[];
}

/** A dimension of the data, or the length of the program's chains. */
export type Growing = keyof Lengths | "steps";

export const TUNING_VALUES: Readonly<Record<TuningClass, readonly number[]>> = {
  threshold: [1, 1, 2 ** 31 - 1, 2 ** 31 - 1, 8, 100],
  group_size: [1, 2, 5, 16, 32, 33, 48, 64, 256],
  num_groups: [1, 2, 3, 7, 64],
  tile_size: [1, 2, 3, 4, 8, 16],
};

function chooseLengths(random: Random): Lengths {
  const near = (...edges: number[]): number => random.pick(edges) + random.between(-1, 1);
  const [long, short] = random.weighted([
    [4, [random.between(2, 12), random.between(2, 9)]],
    [5, [near(4, 8, 16, 32, 64), near(4, 8, 16)]],
    [2, [near(16, 64, 128), near(16, 32, 64)]],
    [2, [near(128, 256, 512, 1024), random.between(2, 17)]],
    [1, [random.pick([near(2048, 4096), random.between(1500, 7000)]), random.between(2, 3)]],
  ]);
  const [n, m] = random.chance(0.7) ? [long, short] : [short, long];
  return { n, m, k: random.pick([2, 3, 4, 5, 7, 17]) };
}

function smaller(random: Random, { n, m, k }: Lengths): Lengths {
  const cut = (length: number): number =>
    random.pick([0, 1, length, random.between(0, Math.min(length, 70))]);
  return { n: cut(n), m: cut(m), k: cut(k) };
}

function chooseOptions(random: Random): Partial<Options> {
  const options: [probability: number, option: Partial<Options>][] = [
    [0.8, { defaultThreshold: random.pick(TUNING_VALUES.threshold) }],
    [0.6, { defaultGroupSize: random.pick(TUNING_VALUES.group_size) }],
    [0.6, { defaultNumGroups: random.pick(TUNING_VALUES.num_groups) }],
    [0.5, { defaultTileSize: random.pick(TUNING_VALUES.tile_size) }],
    [0.5, { numThreads: random.pick([1, 2, 3, 5]) }],
    [0.1, { debugging: true }],
  ];
  return Object.assign(
    {},
    ...options.filter(([chance]) => random.chance(chance)).map(([, option]) => option),
  );
}

export function generateCase(seed: number, recipe: Recipe): Case {
  const random = new Random(mix(seed, 0));
  const lengths = chooseLengths(random);
  return {
    seed,
    program: generateProgram(random, lengths, recipe),
    inputs: [lengths, smaller(random, lengths)],
    options: chooseOptions(random),
    tunesByName: random.chance(0.2),
  };
}

/** An element depends on its place alone, so that shorter inputs are the beginnings of longer ones. */
export function inputValue(type: Type, lengths: Lengths, key: number, inexact: boolean): unknown {
  const random = new Random(key);
  if (isGroup(type)) {
    const items = type.items.map((item, k) => inputValue(item, lengths, mix(key, k), inexact));
    return type.kind === "tuple" ? items : Object.fromEntries(items.map((item, k) => [fieldName(k), item]));
  }
  if (!hasRows(type)) return scalarValue(random, type, inexact);
  const { exact, most } = type.size;
  const length = exact
    ? lengths[exact as keyof Lengths]
    : random.between(0, random.chance(0.15) ? most : Math.min(most, 6));
  return Array.from({ length }, (_, i) => inputValue(type.element, lengths, mix(key, i), inexact));
}
