// The native backend: C, built by the system's compiler. Listing its device starts nothing.

import { availableParallelism } from "node:os";
import { cSource } from "../../embedded/c-source.js";
import { messageOf } from "../../errors.js";
import type { Candidate, Device, DeviceOptions, Driver } from "../device.js";
import { deepenStacks, importKoffi } from "../koffi.js";
import { isGranted } from "../permissions.js";
import { bind, type Bridge } from "./bridge.js";
import { NativeDevice } from "./device.js";
import { buildLibrary, loadLibrary } from "./libraries.js";
import { privateFolder } from "./private-folder.js";
import { findProcessor, type Processor, processorName } from "./processor.js";
import { Toolchain } from "./toolchain.js";

const MOST_THREADS = 1024;

/** Gives a binary that was kept under this identity, or else builds and keeps it. */
type Cache = (folder: string, identity: unknown, build: () => Promise<Uint8Array>) => Promise<Uint8Array>;

let bridging: Promise<Bridge> | undefined;

async function loadBridge(
  toolchain: Toolchain,
  processor: Processor,
  cached: Cache,
  folder?: string,
): Promise<Bridge> {
  const source = cSource(["bridge.c"]);
  const build = (): Promise<Uint8Array> => buildLibrary(toolchain, source, ["-pthread", "-ldl"], folder);
  const [koffi, binary] = await Promise.all([
    importKoffi("The native backend"),
    folder ? cached(folder, [toolchain.identity, processor.identity, source], build) : build(),
  ]);
  // OpenCL, if it is loaded later, can no longer ask for this.
  deepenStacks(koffi);
  return loadLibrary(binary, (path) => bind(koffi, path), folder);
}

function folderFor({ cacheDir, log }: DeviceOptions): string | undefined {
  try {
    return privateFolder(cacheDir ?? "");
  } catch (error) {
    log?.(`Native code is not kept between processes: ${messageOf(error)}.`);
    return undefined;
  }
}

async function open(toolchain: Toolchain, options: DeviceOptions, cached: Cache): Promise<Device> {
  const [processor, cacheFolder] = [await findProcessor(toolchain), folderFor(options)];
  bridging ??= loadBridge(toolchain, processor, cached, cacheFolder);
  const bridge = await bridging.catch((error: unknown) => {
    bridging = undefined;
    throw error;
  });
  const threads = Math.min(options.numThreads || availableParallelism(), MOST_THREADS);
  return new NativeDevice({ toolchain, processor, bridge, cacheFolder }, threads, options.buildOptions);
}

function unpermitted(): string | undefined {
  const isAllowed = (["ffi", "run", "read", "write", "env"] as const).every((name) => isGranted({ name }));
  return isAllowed ? undefined : "In Deno, the native backend needs --allow-all.";
}

export function nativeDriver(cached: Cache): Driver {
  const candidates = async (): Promise<Candidate[]> => {
    const toolchain = Toolchain.find();
    return [
      {
        platform: "C",
        device: processorName(),
        kind: "cpu",
        f64: true,
        open: (options) => open(toolchain, options, cached),
      },
    ];
  };
  return { candidates, unpermitted };
}
