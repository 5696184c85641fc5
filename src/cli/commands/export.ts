import { writeFile } from "node:fs/promises";
import { basename, extname, resolve } from "node:path";
import { type CLibrary, exportLibrary } from "../../export/c/library.js";
import { C_BACKENDS, type CBackend } from "../../export/c/manifest.js";
import { buildProgram, programSource } from "../../export/c/programs/index.js";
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
    { name: "executable", help: "Write NAME.c, and build NAME, which acts as kenaz run does. The default." },
    { name: "server", help: "Write NAME.c, and build NAME, which speaks Futhark's server protocol." },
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

const KINDS = ["executable", "server", "library"] as const;

function kindOf(line: CommandLine): (typeof KINDS)[number] {
  const [kind = "executable", other] = KINDS.filter((name) => line.has(name));
  if (other) throw new UsageError(`Choose one of --${kind} and --${other}.`);
  return kind;
}

function checkNotProgram(path: string, program: Program): void {
  if (resolve(path) === resolve(program.path))
    throw new UsageError(`${path} is the program itself. Choose another name with -o.`);
}

async function write(path: string, text: string, program: Program): Promise<void> {
  checkNotProgram(path, program);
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
      const kind = kindOf(line);
      const output =
        line.text("output") ?? program.path.slice(0, program.path.length - extname(program.path).length);
      const library = await generate(backend, program, output, line, host);
      if (kind !== "library") {
        const source = programSource(library, kind, basename(output));
        checkNotProgram(output, program);
        await write(`${output}.c`, source, program);
        return buildProgram(source, library, resolve(output));
      }
      const { source, header, manifest } = library;
      await write(`${output}.c`, source, program);
      await write(`${output}.h`, header, program);
      await write(`${output}.json`, `${JSON.stringify(manifest, undefined, 2)}\n`, program);
    },
  };
}

export const EXPORT_COMMANDS: readonly Command[] = C_BACKENDS.map(exportCommand);
