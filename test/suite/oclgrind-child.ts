// Runs on Oclgrind, which its parent names as the only OpenCL platform. Oclgrind prints what it finds.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { array, entry, i32, newConfig, newContext, ProgramError, type Options } from "kenaz";
import { matmul, prefix } from "../../bench/workloads.js";
import { describeDifference, firstDifference } from "../../src/testing/compare.js";
import { integers, matrix } from "../support/data.js";
import { versionsOf } from "../support/tuning.js";
import { COOPERATING, TEN } from "./programs/failing.js";
import { FLAT, flatArguments } from "./programs/flat.js";
import { RAGGED, raggedArguments, REGULAR, regularArguments } from "./programs/nested.js";
import { WORKLOADS } from "./programs/workloads.js";

const [job, schedule, size] = process.argv.slice(2) as [string, "cpu" | "gpu", string];
const reference = newContext(newConfig({ backend: "reference" }));

const config = (options: Partial<Options> = {}) =>
  newConfig({ backend: "opencl", platform: "Oclgrind", schedule, ...options });
const untuned = newContext(config());

const close = (actual: number, expected: number): boolean =>
  !Number.isInteger(expected) && Math.abs(actual - expected) <= 1e-3 * Math.max(1, Math.abs(expected));

async function run(
  program: object,
  inputs: readonly (readonly unknown[])[],
  options: Partial<Options> = {},
  tuning = {},
) {
  const tuned = config(options);
  for (const [name, value] of Object.entries<number>(tuning)) tuned.setTuningParam(name, value);
  const ctx = newContext(tuned);
  for (const args of inputs) {
    const outcome = (on: typeof ctx) =>
      on.run(program as typeof prefix, ...(args as [never])).catch((error) => {
        if (error instanceof ProgramError) return error.message;
        throw error;
      });
    const difference = firstDifference(await outcome(ctx), await outcome(reference), close);
    if (difference) console.error(describeDifference(difference));
  }
  await ctx.free();
}

/** Small groups, so that small inputs span several. */
async function runEveryVersion(
  program: { name: string },
  inputs: readonly (readonly unknown[])[],
): Promise<void> {
  console.error(`# ${program.name}`);
  const options = { defaultGroupSize: 8, defaultNumGroups: 3, defaultTileSize: 4 };
  for (const tuning of await versionsOf(untuned, program)) await run(program, inputs, options, tuning);
}

const statistics = entry("statistics", [array(i32)], (xs) => {
  const ys = xs.reverse().map((x) => x.mul(x));
  return [ys.sum(), ys.min(), ys.max()];
});

const JOBS: Record<string, () => Promise<void>> = {
  async combinators() {
    for (const program of FLAT) await runEveryVersion(program, [0, 1, 203].map(flatArguments));
    for (const program of REGULAR)
      await runEveryVersion(program, [regularArguments(19, 3), regularArguments(2, 37)]);
    for (const program of RAGGED)
      await runEveryVersion(program, [raggedArguments([2, 0, 70, 1, 0, 0, 9, 3, 3, 1])]);
    for (const program of COOPERATING)
      await runEveryVersion(program, [[TEN, integers(70, 0, 9).with(33, 1000)]]);
  },
  async workloads() {
    for (const { program, inputs } of WORKLOADS) await runEveryVersion(program, inputs.slice(0, 2));
  },
  async withoutBarriers() {
    const path = join(process.env.OCL_ICD_VENDORS!, "prefix.cl");
    await newContext(config().dumpProgramTo(path)).compile(prefix);
    writeFileSync(path, readFileSync(path, "utf8").replace(/\bbarrier\([^)]*\)/g, ""));
    await newContext(config().loadProgramFrom(path)).run(prefix, integers(5000, -9, 9));
  },
  reduction: () => run(statistics, [[integers(Number(size), -9, 9)]], { defaultNumGroups: 2 }),
  scan: () => run(prefix, [[integers(Number(size), -9, 9)]], { defaultNumGroups: 2 }),
  matmul: () =>
    run(matmul, [[1, 2].map((seed) => matrix(Number(size), Number(size), seed))], { defaultThreshold: 1 }),
};

await JOBS[job]();
