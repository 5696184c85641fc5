// Runs the algorithms of the test suite on data sets of futhark-benchmarks, against their published outputs.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { newContext, type Context } from "kenaz";
import { readArguments, readValues, resultValues } from "kenaz/io";
import { backends } from "../test/support/backends.js";
import { bfs, lu, pagerank, tridiagonal } from "../test/suite/algorithms.js";

/** Each tolerance is relative to the largest value of a row. Text outputs have six decimals. */
const DATA_SETS = [
  { name: "bfs-4096", program: bfs, tolerance: 0 },
  { name: "pagerank-small", program: pagerank, tolerance: 1e-4 },
  { name: "lud-64", program: lu, tolerance: 1e-3 },
  { name: "lud-256", program: lu, tolerance: 1e-3 },
  { name: "tridiag-small", program: tridiagonal, tolerance: 1e-2 },
];

async function errorsOf(ctx: Context, program: typeof lu, path: string) {
  const args = readArguments(program, readFileSync(`${path}.in`));
  const [actual] = resultValues(program, await ctx.run(program, ...args));
  const [expected] = readValues(readFileSync(`${path}.out`));
  if (String(actual.shape) !== String(expected.shape)) return { absolute: Infinity, relative: Infinity };
  const width = expected.shape.at(-1)!;
  let [absolute, relative] = [0, 0];
  for (let start = 0; start < expected.data.length; start += width) {
    const row = Array.from(expected.data.subarray(start, start + width) as Float32Array);
    const error = Math.max(...row.map((value, i) => Math.abs(Number(actual.data[start + i]) - value)));
    absolute = Math.max(absolute, error);
    relative = Math.max(relative, error / Math.max(...row.map(Math.abs)));
  }
  return { absolute, relative };
}

const folder = process.argv[2];
const files = DATA_SETS.flatMap(({ name }) => [`${name}.in`, `${name}.out`]);
const absent = files.filter((file) => folder === undefined || !existsSync(join(folder, file)));
if (absent.length > 0) {
  console.error(`Usage: npx tsx scripts/published.ts FOLDER\nThe folder must hold ${absent.join(", ")}.`);
  process.exit(2);
}

let failed = false;
for (const backend of backends) {
  const ctx = newContext(backend.config());
  for (const { name, program, tolerance } of DATA_SETS) {
    const { absolute, relative } = await errorsOf(ctx, program as typeof lu, join(folder, name));
    const agrees = relative <= tolerance;
    failed ||= !agrees;
    const errors = `largest error ${absolute.toExponential(1)}, ${relative.toExponential(1)} of its row's largest value`;
    console.log(`${backend.name.padEnd(14)} ${name.padEnd(15)} ${errors}  ${agrees ? "ok" : "WRONG"}`);
  }
  await ctx.free();
}
// A WebGPU device would keep the process alive.
process.stdout.write("", () => process.exit(failed ? 1 : 0));
