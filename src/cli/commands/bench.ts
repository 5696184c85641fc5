import { existsSync } from "node:fs";
import type { Context } from "../../index.js";
import { CONFIG_OPTIONS, configFrom, describeDevice, withContext } from "../config.js";
import { readDatasets, type Dataset } from "../datasets.js";
import { checkWritable, writeLines } from "../files.js";
import { GENERATE_OPTIONS } from "../generate.js";
import type { Command } from "../options.js";
import { ENTRY_OPTION, Program, type AnyEntry } from "../program.js";
import { summarise, type Summary } from "../statistics.js";
import { formatTable } from "../table.js";
import { Timer } from "../timing.js";
import { tuningPathOf } from "../tuning/file.js";

const LEAST_RUNS = 10;
const LEAST_MICROSECONDS = 500_000;

/** In microseconds. `runtimes` are whole, as in the files of `futhark bench`. */
interface Measurement extends Summary {
  readonly runtimes: readonly number[];
}

async function measure(
  ctx: Context,
  entry: AnyEntry,
  { args }: Dataset,
  runs?: number,
): Promise<Measurement> {
  const timer = await Timer.upload(ctx, entry, args);
  await timer.call();
  const times = await (runs ? timer.repeat(runs) : timer.repeat(LEAST_RUNS, LEAST_MICROSECONDS));
  await timer.free();
  const runtimes = times.map(Math.round);
  return { ...summarise(runtimes), runtimes };
}

function formatMeasurements(measurements: ReadonlyMap<string, Measurement>): string {
  const rows = [...measurements].map(
    ([name, { runtimes, median, min, lowerQuartile, upperQuartile, max }]) => [
      name,
      ...[runtimes.length, median, upperQuartile - lowerQuartile, min, max].map(Math.round),
    ],
  );
  return formatTable([["data", "runs", "median µs", "spread µs", "min µs", "max µs"], ...rows]);
}

export const bench: Command = {
  name: "bench",
  summary:
    "Time an entry on each data set.\n" +
    "Each DATA file is one, and so are the generated values together; with neither, standard input is.\n" +
    "The spread is the distance between the quartiles. PROGRAM.tuning is loaded if it exists.",
  operands: "PROGRAM [DATA…]",
  options: [
    ENTRY_OPTION,
    {
      name: "runs",
      letter: "r",
      value: "RUNS",
      help: "The timed runs. By default 10, or more if they are short.",
    },
    {
      name: "json",
      value: "FILE",
      optional: /\.json$|^-$/,
      help: "Write JSON to this file, or in place of the table.",
    },
    { name: "no-tuning", help: "Do not load PROGRAM.tuning." },
    ...CONFIG_OPTIONS,
    ...GENERATE_OPTIONS,
  ],
  example: "kenaz bench dot.ts -g '[1000000]f32' -g '[1000000]f32' --json=times.json",

  async run(line, host) {
    const runs = line.integer("runs", 1);
    const jsonPath = line.text("json") === "" ? "-" : line.text("json");
    await checkWritable(jsonPath);
    const program = await Program.load(line.operands()[0], host);
    const entry = program.choose(line);
    const tuningPath = tuningPathOf(program);
    const tuned = !line.has("no-tuning") && !line.has("tuning") && existsSync(tuningPath);
    if (tuned) host.log(`Using ${tuningPath}.`);
    const config = await configFrom(line, host, program, tuned ? tuningPath : undefined);
    const datasets = await readDatasets(entry, line, host);

    const measurements = new Map<string, Measurement>();
    const { backend, platform, device } = await withContext(config, async (ctx) => {
      for (const dataset of datasets) {
        host.log(`Timing ${entry.name} with ${dataset.name} on ${await describeDevice(ctx)}.`);
        measurements.set(dataset.name, await measure(ctx, entry, dataset, runs));
      }
      return ctx.info();
    });

    if (jsonPath !== "-") await host.write(`${formatMeasurements(measurements)}\n`);
    if (jsonPath === undefined) return;
    const results = { backend, platform, device, datasets: Object.fromEntries(measurements) };
    await writeLines(jsonPath, [JSON.stringify({ [`${program.path}:${entry.name}`]: results })], host);
  },
};
