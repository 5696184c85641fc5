// Checks that a process's memory stays flat over many calls at changing sizes, and over many contexts.
// Usage: npm run soak -- [--calls 100000] [--contexts 200] [backend ...]

import { parseArgs } from "node:util";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { add, array, entry, i32, newConfig, newContext, ProgramError } from "../src/index.js";
import type { Backend, Context } from "../src/index.js";

const MAX_LENGTH = 50_000;
const SAMPLES = 10;
/** How much the process may grow from the first half of a run to the second. */
const ALLOWED_GROWTH_MIB = 16;

setFlagsFromString("--expose-gc");
const collectGarbage: () => void = runInNewContext("gc");

const ints = array(i32);
const running = entry("running", [ints], (xs) => xs.scan(add, 0));
const evens = entry("evens", [ints], (xs) => xs.filter((x) => x.and(1).eq(0)));
const gather = entry("gather", [ints, i32], (xs, by) => xs.map((x) => xs.get(x.add(by))).sum());
const ones = new Int32Array(MAX_LENGTH).fill(1);

function expectEqual(actual: unknown, expected: unknown): void {
  if (actual !== expected) throw new Error(`Expected ${expected}, but got ${actual}.`);
}

/** Four calls: from the host, to the device, from the device, and one that sometimes fails. */
async function round(ctx: Context, k: number): Promise<void> {
  const n = 2 + ((k * 7919) % (MAX_LENGTH - 1));
  const xs = ones.subarray(0, n);
  expectEqual((await ctx.run(running, xs))[n - 1], n);
  const sums = await ctx.call(running, xs);
  const kept = await ctx.call(evens, sums);
  expectEqual(await kept.index(0), 2);
  sums.free();
  // One array in a hundred is left to the garbage collector.
  if (k % 100 !== 0) kept.free();
  if (k % 10 !== 0) expectEqual(await ctx.run(gather, xs, 0), n);
  else expectEqual(await ctx.run(gather, xs, n).catch((error) => error instanceof ProgramError), true);
}

async function residentMib(): Promise<number> {
  collectGarbage();
  await new Promise((resolve) => setTimeout(resolve, 50));
  collectGarbage();
  return Math.round(process.memoryUsage.rss() / 2 ** 20);
}

async function watch(label: string, steps: number, step: (k: number) => Promise<void>): Promise<void> {
  const samples: number[] = [];
  process.stdout.write(`${label}; MiB resident:`);
  for (let k = 0; samples.length < SAMPLES;) {
    for (; k < (steps * (samples.length + 1)) / SAMPLES; k++) await step(k);
    samples.push(await residentMib());
    process.stdout.write(` ${samples.at(-1)}`);
  }
  const growth = Math.max(...samples.slice(SAMPLES / 2)) - Math.max(...samples.slice(0, SAMPLES / 2));
  console.log(growth <= ALLOWED_GROWTH_MIB ? " (flat)" : ` (GREW by ${growth})`);
  if (growth > ALLOWED_GROWTH_MIB) process.exitCode = 1;
}

const { values, positionals } = parseArgs({
  options: { calls: { type: "string", default: "100000" }, contexts: { type: "string", default: "200" } },
  allowPositionals: true,
});
const [calls, contexts] = [Number(values.calls), Number(values.contexts)];
if (!(calls > 0 && contexts > 0)) throw new Error("--calls and --contexts take numbers above 0.");

for (const backend of positionals.length > 0 ? positionals : ["cpu", "opencl"]) {
  const config = newConfig({ backend: backend as Backend });
  const ctx = newContext(config);
  await watch(`${backend}, ${calls} calls`, calls / 4, (k) => round(ctx, k));
  await ctx.free();
  await watch(`${backend}, ${contexts} contexts`, contexts, async () => {
    const brief = newContext(config);
    expectEqual((await brief.run(running, ones)).at(-1), MAX_LENGTH);
    await brief.free();
  });
}
