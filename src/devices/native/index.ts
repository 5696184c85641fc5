// The native backend: C, built by the system's compiler. Listing its device starts nothing.

import { cSource } from "../../embedded/c-source.js";
import { messageOf } from "../../errors.js";
import { andThen } from "../and-then.js";
import { usableCores } from "../cores.js";
import type { Awaitable, Candidate, Description, Device, DeviceOptions, Driver } from "../device.js";
import { deepenStacks, requireKoffi } from "../koffi.js";
import { isGranted } from "../permissions.js";
import { bind, type Bridge } from "./bridge.js";
import { NativeDevice, type NativeSystem } from "./device.js";
import { buildLibrary, loadLibrary } from "./libraries.js";
import { privateFolder } from "./private-folder.js";
import { findProcessor, processorName } from "./processor.js";
import { Toolchain } from "./toolchain.js";

const MOST_THREADS = 1024;

/** One binary's place on disk. */
export type CacheOf = (
  folder: string,
  identity: unknown,
) => { load(): Uint8Array | undefined; store(binary: Uint8Array): void };

let loaded: Bridge | undefined;

/** The bridge is built only once for each compiler and machine, unless there is no cache. */
function bridgeFor(
  { toolchain, processor, cacheFolder }: Omit<NativeSystem, "bridge">,
  cacheOf: CacheOf,
  blocking: boolean,
): Awaitable<Bridge> {
  if (loaded) return loaded;
  const koffi = requireKoffi("The native backend");
  // OpenCL, if it is loaded later, can no longer ask for this.
  deepenStacks(koffi);
  const load = (binary: Uint8Array): Bridge =>
    (loaded ??= loadLibrary(binary, (path) => bind(koffi, path), cacheFolder));
  const source = cSource(["bridge.c"]);
  const cache = cacheFolder
    ? cacheOf(cacheFolder, [toolchain.identity, processor.identity, source])
    : undefined;
  const kept = cache?.load();
  if (kept) return load(kept);
  return andThen(
    buildLibrary(toolchain, { source, options: ["-pthread", "-ldl"], blocking }, cacheFolder),
    (binary) => {
      cache?.store(binary);
      return load(binary);
    },
  );
}

function folderFor({ cacheDir, log }: DeviceOptions): string | undefined {
  try {
    return privateFolder(cacheDir ?? "");
  } catch (error) {
    log?.(`Native code is not kept between processes: ${messageOf(error)}.`);
    return undefined;
  }
}

function open(
  toolchain: Toolchain,
  options: DeviceOptions,
  cacheOf: CacheOf,
  blocking: boolean,
): Awaitable<Device> {
  const system = { toolchain, processor: findProcessor(toolchain), cacheFolder: folderFor(options) };
  const threads = Math.min(options.numThreads || usableCores(), MOST_THREADS);
  return andThen(
    bridgeFor(system, cacheOf, blocking),
    (bridge) => new NativeDevice({ ...system, bridge }, threads, options.buildOptions),
  );
}

function unpermitted(): string | undefined {
  const isAllowed = (["ffi", "run", "read", "write", "env"] as const).every((name) => isGranted({ name }));
  return isAllowed ? undefined : "In Deno, the native backend needs --allow-all.";
}

export function nativeDriver(cacheOf: CacheOf): Driver {
  const description = (): Description => ({ platform: "C", device: processorName(), kind: "cpu" });
  const candidates = async (): Promise<Candidate[]> => {
    const toolchain = Toolchain.find();
    return [
      { ...description(), f64: true, open: async (options) => open(toolchain, options, cacheOf, false) },
    ];
  };
  const openNow: Driver["openNow"] = (options) => ({
    description: description(),
    device: open(Toolchain.find(), options, cacheOf, true) as Device,
  });
  return { candidates, unpermitted, openNow };
}
