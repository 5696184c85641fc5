// The options that choose a device and tune it, and the config that they make.

import { ArgumentError, newConfig, newContext, type Config, type Context, type Options } from "../index.js";
import { decodeText } from "../io/index.js";
import { settingsOf } from "../runtime/config/settings.js";
import { UsageError } from "./failures.js";
import { readBytes } from "./files.js";
import type { Host } from "./host.js";
import type { CommandLine, Option } from "./options.js";
import type { Program } from "./program.js";

const BACKENDS = ["auto", "opencl", "webgpu", "native", "cpu", "reference"] as const;
const SCHEDULES = ["auto", "gpu", "cpu"] as const;

export const CONFIG_OPTIONS: readonly Option[] = [
  {
    name: "backend",
    value: "NAME",
    help: "auto, opencl, webgpu, native, cpu, or reference for the interpreter.",
  },
  { name: "schedule", value: "NAME", help: "The shape of OpenCL kernels: auto, gpu or cpu." },
  { name: "platform", letter: "p", value: "NAME", help: 'Part of a platform\'s name, or "#k" for the k-th.' },
  { name: "device", letter: "d", value: "NAME", help: 'Part of a device\'s name, or "#k" for the k-th.' },
  {
    name: "debugging",
    letter: "D",
    help: "Check and log each stage of the compiler, and wait for each kernel.",
  },
  { name: "log", letter: "L", help: "Log what the runtime does." },
  { name: "num-threads", value: "N", help: "The threads of the cpu backend." },
  { name: "default-group-size", value: "N", help: "The threads in a group." },
  { name: "default-num-groups", value: "N", help: "The groups in a launch." },
  { name: "default-tile-size", value: "N", help: "The side of a tile." },
  { name: "default-threshold", value: "N", help: "The size from which a nest takes its first version." },
  { name: "param", alias: "size", value: "NAME=VALUE", help: "Set one tuning parameter." },
  { name: "tuning", value: "FILE", help: "Set tuning parameters from a file." },
  { name: "build-option", value: "OPTION", help: "Pass an option to the OpenCL compiler." },
  { name: "cache-dir", value: "FOLDER", help: "Keep built OpenCL kernels here between runs." },
];

function optionsFrom(line: CommandLine, host: Host): Partial<Options> {
  return {
    backend: line.choice("backend", BACKENDS),
    schedule: line.choice("schedule", SCHEDULES),
    platform: line.text("platform"),
    device: line.text("device"),
    debugging: line.has("debugging"),
    logging: line.has("log") || line.has("debugging"),
    logger: (text) => host.log(text),
    numThreads: line.integer("num-threads", 0),
    defaultGroupSize: line.integer("default-group-size", 0),
    defaultNumGroups: line.integer("default-num-groups", 0),
    defaultTileSize: line.integer("default-tile-size", 0),
    defaultThreshold: line.integer("default-threshold", 0),
    cacheDir: line.text("cache-dir"),
  };
}

export const readText = async (path: string): Promise<string> => decodeText(await readBytes(path), path);

async function loadTuningFile(config: Config, path: string): Promise<void> {
  const text = await readText(path);
  try {
    config.loadTuning(text);
  } catch (error) {
    throw new ArgumentError(`${path}: ${(error as Error).message}`);
  }
}

function setParam(config: Config, assignment: string): void {
  const [, name, value] = /^([^=]+)=\s*(\d{1,20})$/.exec(assignment.trim()) ?? [];
  if (!name) throw new UsageError(`--param needs NAME=VALUE with a whole number, but got "${assignment}".`);
  config.setTuningParam(name.trim(), Number(value));
}

/** A context passes over the names of other entries, so only here can a misspelt entry be caught. */
function checkEntryNames(config: Config, { path, entries }: Program): void {
  const prefixes = entries.map(({ name }) => `${name}.`);
  for (const name of settingsOf(config).params.keys()) {
    if (prefixes.some((prefix) => name.startsWith(prefix))) continue;
    throw new ArgumentError(
      `${path} has no tuning parameter ${JSON.stringify(name)}. ` +
        `Their names start with ${prefixes.map((prefix) => `"${prefix}"`).join(" or ")}, and kenaz run --print-params lists them.`,
    );
  }
}

/** Tuning files and parameters apply in the order given, after `firstTuning`, so that the last wins. */
export async function configFrom(
  line: CommandLine,
  host: Host,
  program?: Program,
  firstTuning?: string,
): Promise<Config> {
  const config = newConfig(optionsFrom(line, host));
  if (firstTuning) await loadTuningFile(config, firstTuning);
  for (const { name, value } of line.settings) {
    if (name === "tuning") await loadTuningFile(config, value);
    else if (name === "param") setParam(config, value);
    else if (name === "build-option") config.addBuildOption(value);
  }
  if (program) checkEntryNames(config, program);
  return config;
}

export async function withContext<T>(config: Config, use: (ctx: Context) => Promise<T>): Promise<T> {
  const ctx = newContext(config);
  try {
    return await use(ctx);
  } finally {
    await ctx.free();
  }
}

export async function describeDevice(ctx: Context): Promise<string> {
  const { backend, device } = await ctx.info();
  return `${device} (${backend})`;
}
