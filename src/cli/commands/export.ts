import { writeFile } from "node:fs/promises";
import { basename, extname, resolve } from "node:path";
import { type CLibrary, exportLibrary } from "../../export/c/library.js";
import { C_BACKENDS, type CBackend } from "../../export/c/manifest.js";
import { settingsOf } from "../../runtime/config/settings.js";
import { tuningOf } from "../../runtime/config/tuning.js";
import { CONFIG_OPTIONS, configFrom } from "../config.js";
import { UsageError } from "../failures.js";
import { fileError } from "../files.js";
import type { Host } from "../host.js";
import type { Command, CommandLine, Option } from "../options.js";
import { Program } from "../program.js";

const SUMMARIES: Readonly<Record<CBackend, string>> = {
  c: "Compile a program to C that runs on one thread.",
  multicore: "Compile a program to C that runs on every core.",
  opencl: "Compile a program to C that runs on an OpenCL device.",
};

const TUNING = ["default-num-groups", "default-tile-size", "default-threshold", "param", "tuning"];

function optionsFor(backend: CBackend): Option[] {
  const tuning = backend === "opencl" ? ["default-group-size", ...TUNING] : TUNING;
  const schedule = {
    name: "schedule",
    value: "NAME",
    help: "The shape of the kernels: gpu, the default, or cpu.",
  };
  return [
    { name: "library", help: "Write NAME.c, NAME.h and the manifest NAME.json." },
    {
      name: "output",
      letter: "o",
      value: "NAME",
      help: "By default the program's path, without its extension.",
    },
    { name: "prefix", value: "NAME", help: "What C names start with. By default kenaz." },
    ...(backend === "opencl" ? [schedule] : []),
    {
      name: "lanes",
      value: "N",
      help: "The lanes of a CPU's vectors: 4, 8 or 16. By default this machine's.",
    },
    ...CONFIG_OPTIONS.filter(({ name }) => tuning.includes(name)),
  ];
}

async function generate(
  backend: CBackend,
  program: Program,
  output: string,
  line: CommandLine,
  host: Host,
): Promise<CLibrary> {
  const lanes = line.choice("lanes", ["4", "8", "16"]);
  return exportLibrary(program.exported(), {
    backend,
    name: basename(output),
    prefix: line.text("prefix"),
    schedule: line.choice("schedule", ["gpu", "cpu"] as const),
    lanes: lanes && Number(lanes),
    tuning: tuningOf(settingsOf(await configFrom(line, host))),
    typeNames: program.typeNames(),
  });
}

async function write(path: string, text: string, program: Program): Promise<void> {
  if (resolve(path) === resolve(program.path))
    throw new UsageError(`${path} is the program itself. Choose another name with -o.`);
  await writeFile(path, text).catch((error) => Promise.reject(fileError("write", path, error)));
}

function exportCommand(backend: CBackend): Command {
  return {
    name: backend,
    summary: `${SUMMARIES[backend]}\nEvery exported entry becomes an entry point. The result needs neither kenaz nor Node.`,
    operands: "PROGRAM",
    options: optionsFor(backend),
    example: `kenaz ${backend} --library matmul.ts`,

    async run(line, host) {
      const program = await Program.load(line.operands(1)[0], host);
      if (!line.has("library")) throw new UsageError("Say what to make: --library.");
      const output =
        line.text("output") ?? program.path.slice(0, program.path.length - extname(program.path).length);
      const { source, header, manifest } = await generate(backend, program, output, line, host);
      await write(`${output}.c`, source, program);
      await write(`${output}.h`, header, program);
      await write(`${output}.json`, `${JSON.stringify(manifest, undefined, 2)}\n`, program);
    },
  };
}

export const EXPORT_COMMANDS: readonly Command[] = C_BACKENDS.map(exportCommand);
