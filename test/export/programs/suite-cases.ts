// The programs of test/suite with their inputs, in groups that are each built as one server.

import { array, entry, f32, i32, iota, replicate } from "kenaz";
import { CHECKS, atTopLevel, COOPERATING, insideMap, TEN } from "../../suite/programs/failing.js";
import { FLAT, flatArguments } from "../../suite/programs/flat.js";
import { IN_PLACE } from "../../suite/programs/in-place.js";
import { LONG } from "../../suite/programs/long.js";
import { LOOPS } from "../../suite/programs/loops.js";
import { RAGGED, raggedArguments, REGULAR, regularArguments } from "../../suite/programs/nested.js";
import { LENGTHS, ROW_LENGTHS, SHAPES } from "../../suite/programs/sizes.js";
import { TOLERANCES, WORKLOADS } from "../../suite/programs/workloads.js";
import { range } from "../../support/data.js";

export interface SuiteCase {
  readonly entry: { readonly name: string };
  /** Where the reference fails on one, the program must fail in the same words. */
  readonly inputs: readonly (readonly unknown[])[];
  readonly tolerance?: number;
}

const each = (entries: readonly SuiteCase["entry"][], inputs: SuiteCase["inputs"]): SuiteCase[] =>
  entries.map((entry) => ({ entry, inputs }));

const filled = (usual: number, at: number, odd: number): Int32Array =>
  new Int32Array(300).fill(usual).fill(odd, at, at + 1);

const loops = Object.values(LOOPS).map(([traced]) => traced);

export const GROUPS: Readonly<Record<string, readonly SuiteCase[]>> = {
  flat: each(FLAT, LENGTHS.map(flatArguments)),
  regular: each(
    REGULAR,
    SHAPES.map(([n, m]) => regularArguments(n, m)),
  ),
  ragged: each(RAGGED, ROW_LENGTHS.map(raggedArguments)),
  workloads: WORKLOADS.map(({ name, program, inputs }) => ({
    entry: program,
    inputs,
    tolerance: TOLERANCES[name],
  })),
  loops: [
    ...each([entry("inPlace", [i32], (n) => Object.values(IN_PLACE).map((body) => body(n)))], [[70]]),
    ...each(
      [entry("loopsAlone", [i32], (n) => loops.map((traced) => traced(n)))],
      [0, 1, 16, 300].map((n) => [n]),
    ),
    // Slices of different lengths keep the maps from fusing.
    ...each(
      [
        entry("loopsInMaps", [array(i32)], (ns) =>
          loops.map((traced, k) => ns.slice(k).map((n) => traced(n))),
        ),
      ],
      [[[...loops.map(() => 0), ...range(301)]]],
    ),
    ...each(
      Object.entries(LONG).map(([name, body]) => entry(name, [array(i32)], (xs) => body(xs, 12))),
      [[range(120)]],
    ),
  ],
  errors: [
    {
      entry: atTopLevel,
      inputs: CHECKS.flatMap(({ good, bad }, which) => [bad, good].map((k) => [which, TEN, k])),
    },
    {
      entry: insideMap,
      inputs: CHECKS.flatMap(({ good, bad }, which) =>
        [filled(good, 0, bad), filled(good, 299, bad), filled(good, 0, good)].map((ks) => [which, TEN, ks]),
      ),
    },
    ...each(
      COOPERATING,
      [filled(5, 0, 77), filled(5, 299, 77), filled(5, 0, 5)].map((at) => [TEN, at]),
    ),
    ...each(
      [entry("uneven", [array(i32)], (sizes) => sizes.map((size) => iota(size)))],
      [[[2, 3]], [[2, 2]]],
    ),
    ...each([entry("huge", [i32], (n) => replicate(n, replicate(n, f32(1))))], [[65_536], [1]]),
  ],
};

const SAMPLED = ["spmv", "beforeScan", "uneven"];

export const SAMPLE: readonly SuiteCase[] = Object.values(GROUPS)
  .flat()
  .filter(({ entry }) => SAMPLED.includes(entry.name));
