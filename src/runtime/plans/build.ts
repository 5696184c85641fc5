// Builds kernels: from their source, from the user's files, or from the disk cache.

import type { Kernel } from "../../compiler/kernel/kernel.js";
import { type BuildRequest, GroupTooLarge, type Module } from "../../devices/device.js";
import { DeviceError, messageOf } from "../../errors.js";
import { type Task, wait } from "../task.js";
import type { Environment } from "./environment.js";

export function* buildModule(
  environment: Environment,
  entry: string,
  kernels: readonly Kernel[],
): Task<Module> {
  const { device, files, log } = environment;
  const start = performance.now();
  let text: string | undefined;
  // Printed on demand: the cpu backend builds without its listing.
  const generated = (): string => (text ??= device.print(kernels));
  const source = files && (yield* wait(files.source(entry, generated())));
  const request: BuildRequest = {
    kernels,
    blocking: environment.transfers.blocking,
    get source() {
      return source ?? generated();
    },
  };
  const binary = files && (yield* wait(files.loadBinary(entry, generated())));
  const module = binary
    ? yield* wait(device.build({ ...request, binary }))
    : yield* buildCached(environment, request);
  try {
    if (files) yield* wait(files.dumpBinary(generated(), module));
  } catch (error) {
    module.release();
    throw error;
  }
  const names = kernels.map(({ name }) => name).join(", ");
  log?.(`Built ${names} of "${entry}" in ${(performance.now() - start).toFixed(1)} ms.`);
  return module;
}

function* buildCached(
  { device, settings, DiskCache, activity, log }: Environment,
  request: BuildRequest,
): Task<Module> {
  const folder = device.cacheFolder ?? settings.cacheDir;
  const cache =
    folder && DiskCache && device.target.slowBuilds
      ? new DiskCache(folder, [device.identity, settings.buildOptions, request.source], log)
      : undefined;
  const binary = cache?.load();
  if (binary) {
    try {
      return yield* wait(device.build({ ...request, binary }));
    } catch (error) {
      if (!(error instanceof DeviceError) || error instanceof GroupTooLarge) throw error;
      log?.(`The driver refused the cached binary: ${error.message}`);
    }
  }
  activity.compilations++;
  const module = yield* wait(device.build(request));
  try {
    const built = cache && (yield* wait(module.binary?.()));
    if (built) cache.store(built);
  } catch (error) {
    log?.(`The cache could not be written: ${messageOf(error)}`);
  }
  return module;
}
