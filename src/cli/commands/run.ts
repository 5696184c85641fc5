import { listDevices, type Config, type Context } from "../../index.js";
import { resultValues } from "../../io/index.js";
import { tuningParamsOf } from "../../runtime/calls/context.js";
import { CONFIG_OPTIONS, configFrom, withContext } from "../config.js";
import { readDataset } from "../datasets.js";
import { applyCodeOptions, CODE_OPTIONS, dump } from "../dumps.js";
import { checkWritable, writeLines } from "../files.js";
import type { Host } from "../host.js";
import type { Command, CommandLine } from "../options.js";
import { printValue } from "../output.js";
import { formatProfile } from "../profile.js";
import { ENTRY_OPTION, Program, type AnyEntry } from "../program.js";
import { formatTable } from "../table.js";
import { Timer } from "../timing.js";

async function printDevices(host: Host): Promise<void> {
  const rows = (await listDevices()).map(({ backend, kind, platform, device }) => [
    backend,
    kind,
    platform,
    device,
  ]);
  await host.write(`${formatTable([["backend", "kind", "platform", "device"], ...rows])}\n`);
}

function printParams(entries: readonly AnyEntry[], config: Config, host: Host): Promise<void> {
  return withContext(config, async (ctx) => {
    for (const entry of entries) {
      for (const param of await tuningParamsOf(ctx, entry))
        await host.write(`${param.name} (${param.class})\n`);
    }
  });
}

/** The warm-up builds the kernels, and is left out of the times and the profile. */
async function runTimed(
  ctx: Context,
  timer: Timer,
  runs: number,
  line: CommandLine,
  host: Host,
): Promise<void> {
  ctx.pauseProfiling();
  await timer.call();
  ctx.unpauseProfiling();
  const times = await timer.repeat(runs);
  const path = line.text("write-runtime-to");
  if (path !== undefined)
    await writeLines(
      path,
      times.map((time) => String(Math.round(time))),
      host,
    );
  if (line.has("profile")) host.log(formatProfile(await ctx.report()));
}

async function execute(
  ctx: Context,
  entry: AnyEntry,
  args: readonly unknown[],
  line: CommandLine,
  host: Host,
): Promise<unknown> {
  const runs = line.integer("runs", 1);
  if (!runs && !line.has("write-runtime-to") && !line.has("profile"))
    return ctx.run(entry, ...(args as never[]));
  const timer = await Timer.upload(ctx, entry, args);
  await runTimed(ctx, timer, runs ?? 1, line, host);
  return timer.result();
}

async function printResult(entry: AnyEntry, result: unknown, binary: boolean, host: Host): Promise<void> {
  for (const value of resultValues(entry, result as never)) {
    await printValue(value, binary ? "binary" : "text", host);
    // Futhark's executables end a binary value's line too.
    if (binary) await host.write("\n");
  }
}

export const run: Command = {
  name: "run",
  summary:
    "Run an entry as a Futhark executable would.\n" +
    "Its arguments come from standard input, or from the file DATA. Its results are printed one a line.",
  operands: "PROGRAM [DATA]",
  options: [
    ENTRY_OPTION,
    { name: "runs", letter: "r", value: "RUNS", help: "Run this many times, after a warm-up." },
    {
      name: "write-runtime-to",
      letter: "t",
      value: "FILE",
      help: "Write the microseconds of each run here.",
    },
    { name: "binary-output", letter: "b", help: "Print the results in the binary format." },
    { name: "no-print-result", letter: "n", help: "Do not print the results." },
    { name: "profile", letter: "P", help: "Log the time of each kernel and source line." },
    { name: "list-devices", help: "List the devices, and do not run." },
    { name: "print-params", alias: "print-sizes", help: "List the tuning parameters, and do not run." },
    ...CONFIG_OPTIONS,
    ...CODE_OPTIONS,
  ],
  example: "echo '[1, 2, 3] [4, 5, 6]' | kenaz run dot.ts -r 10 -t times.txt",

  async run(line, host) {
    if (line.has("list-devices")) return printDevices(host);
    const [path, dataPath] = line.operands(2);
    // These faults are told before the wait for standard input.
    line.integer("runs", 1);
    await checkWritable(line.text("write-runtime-to"));
    const program = await Program.load(path, host);
    const config = await configFrom(line, host, program);
    const dumps = applyCodeOptions(line, config);
    if (line.has("print-params")) {
      return printParams(
        line.has(ENTRY_OPTION.name) ? [program.choose(line)] : program.entries,
        config,
        host,
      );
    }
    const entry = program.choose(line);
    if (dumps) return dump(entry, config, host);
    const { args } = await readDataset(entry, dataPath, host);
    const result = await withContext(config.setProfiling(line.has("profile")), (ctx) =>
      execute(ctx, entry, args, line, host),
    );
    if (!line.has("no-print-result")) await printResult(entry, result, line.has("binary-output"), host);
  },
};
