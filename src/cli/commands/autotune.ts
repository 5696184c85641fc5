import type { Config } from "../../index.js";
import { CONFIG_OPTIONS, configFrom, describeDevice, withContext } from "../config.js";
import { readDatasets } from "../datasets.js";
import { checkWritable, writeLines } from "../files.js";
import { GENERATE_OPTIONS } from "../generate.js";
import type { Command } from "../options.js";
import { ENTRY_OPTION, Program } from "../program.js";
import { otherLines, tuningPathOf } from "../tuning/file.js";
import { Search } from "../tuning/search.js";
import { DeviceTrials } from "../tuning/trials.js";

const DEFAULT_TIMEOUT = 600;

export const autotune: Command = {
  name: "autotune",
  summary:
    "Search for the thresholds and sizes that suit the data, and write a tuning file.\n" +
    "Each DATA file is one data set, and so are the generated values together; with neither, standard input is.",
  operands: "PROGRAM [DATA…]",
  options: [
    ENTRY_OPTION,
    { name: "output", letter: "o", value: "FILE", help: "The tuning file. By default PROGRAM.tuning." },
    {
      name: "runs",
      letter: "r",
      value: "RUNS",
      help: "The runs of a trial. By default 5, or more if they are short.",
    },
    {
      name: "timeout",
      value: "SECONDS",
      help: `Start no more trials after this long. By default ${DEFAULT_TIMEOUT}.`,
    },
    ...CONFIG_OPTIONS,
    ...GENERATE_OPTIONS,
  ],
  example: "kenaz autotune rows.ts tall.in wide.in && kenaz run rows.ts --tuning rows.ts.tuning < wide.in",

  async run(line, host) {
    const runs = line.integer("runs", 1);
    const timeout = line.integer("timeout", 0) ?? DEFAULT_TIMEOUT;
    const program = await Program.load(line.operands()[0], host);
    const entry = program.choose(line);
    const config = (): Promise<Config> => configFrom(line, host, program);
    const device = await withContext(await config(), describeDevice);
    const datasets = await readDatasets(entry, line, host);
    const path = line.text("output") ?? tuningPathOf(program);
    const kept = await otherLines(path, entry);
    await checkWritable(path);

    const deadline = performance.now() + timeout * 1000;
    const trials = new DeviceTrials(entry, datasets, config, runs);
    const params = await trials.params(new Map());
    host.log(`Tuning ${entry.name} on ${device}. Parameters: ${params.length}.`);
    const times = await trials.measure(new Map());
    datasets.forEach(({ name }, i) => host.log(`  ${name}: ${Math.round(times[i])} µs at the start`));
    const search = new Search(trials, times, {
      log: (text) => host.log(text),
      outOfTime: () => performance.now() >= deadline,
    });
    await search.run(params);

    const lines = (await trials.params(search.settings)).map(({ name, value }) => `${name}=${value}`);
    await writeLines(path, [...kept, ...lines], host);
    const outcome =
      search.settings.size === 0
        ? "Nothing beat the values at the start"
        : `The time is ${search.ratio.toFixed(2)} of that at the start`;
    host.log(`${outcome}. Wrote ${path}.`);
  },
};
