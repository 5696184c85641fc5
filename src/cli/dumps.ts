// The options that dump generated code to files, and load it back.

import { DeviceError, type Backend, type Config, type Context } from "../index.js";
import { settingsOf } from "../runtime/config/settings.js";
import { ProgramFiles } from "../runtime/files/program-files.js";
import { generateSource } from "../runtime/plans/source.js";
import { withContext } from "./config.js";
import { UsageError } from "./failures.js";
import type { Host } from "./host.js";
import type { CommandLine, Option } from "./options.js";
import type { AnyEntry } from "./program.js";

interface CodeOption extends Option {
  readonly backend: Backend;
  readonly method: "dumpProgramTo" | "loadProgramFrom" | "dumpBinaryTo" | "loadBinaryFrom";
}

const option = (name: string, backend: Backend, method: CodeOption["method"], help: string): CodeOption => ({
  name,
  value: "FILE",
  backend,
  method,
  help,
});

export const CODE_OPTIONS: readonly CodeOption[] = [
  option("dump-opencl", "opencl", "dumpProgramTo", "Write the OpenCL C, and do not run."),
  option("load-opencl", "opencl", "loadProgramFrom", "Run with this OpenCL C, which may have been edited."),
  option("dump-opencl-binary", "opencl", "dumpBinaryTo", "Write the driver's binary, and do not run."),
  option("load-opencl-binary", "opencl", "loadBinaryFrom", "Run with this binary."),
  option("dump-wgsl", "webgpu", "dumpProgramTo", "Write the WGSL, and do not run."),
];

/** Each of these options chooses its backend. Gives whether any of them is a dump. */
export function applyCodeOptions(line: CommandLine, config: Config): boolean {
  const given = CODE_OPTIONS.filter(({ name }) => line.has(name));
  for (const { name, backend, method } of given) {
    const chosen = settingsOf(config).backend;
    if (chosen !== "auto" && chosen !== backend) {
      throw new UsageError(
        `--${name} is for the ${backend} backend, but the other options choose ${chosen}.`,
      );
    }
    config.setBackend(backend)[method](line.text(name)!);
  }
  return given.some(({ method }) => method.startsWith("dump"));
}

/** Why the context has no device, if it has none. */
function absence(ctx: Context): Promise<DeviceError | undefined> {
  return ctx.info().then(
    () => undefined,
    (error) => (error instanceof DeviceError ? error : Promise.reject(error)),
  );
}

/** Source needs no device: where there is none and none was named, it is that for a typical GPU. */
export function dump(entry: AnyEntry, config: Config, host: Host): Promise<void> {
  return withContext(config, async (ctx) => {
    const missing = await absence(ctx);
    if (!missing) return void (await ctx.compile(entry));
    const settings = settingsOf(config);
    if (settings.dumpBinaryTo || settings.platform || settings.device) throw missing;
    host.log(`Writing the source for a typical device, as there is none here. ${missing.message}`);
    const source = generateSource(entry, settings.backend === "webgpu" ? "wgsl" : "opencl", config);
    await new ProgramFiles(settings).source(entry.name, source);
  });
}
