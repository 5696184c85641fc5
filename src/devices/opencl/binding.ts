// The only file that uses koffi: it loads the system's OpenCL loader and binds its calls. It registers no
// type names, which koffi would refuse to a second copy of this module.

import { closeSync, openSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { DeviceError, messageOf } from "../../errors.js";
import { PARAMETERS, STATUS, type Calls, type Handle, type Native } from "./calls.js";

export type { Handle };

/** What only Linux needs, or can do. */
interface System {
  /** Runs `task` while no other thread runs one. PoCL crashes if two threads start it at once. */
  alone<T>(task: () => Promise<T>): Promise<T>;
  /** Asks for huge pages under host memory: they are far cheaper to fault in and to look up. */
  preferHugePages?(address: Handle, bytes: number): void;
}

export interface OpenCL extends Calls, System {
  /** Of a pointer, and of a `size_t`. */
  readonly pointerBytes: number;
  /** A C array of pointers or sizes. The caller keeps alive any data whose address goes in. */
  words(...values: (Handle | number | Uint8Array)[]): ArrayBufferView;
  /** The memory at an address. Nothing where the host forbids that, as Electron does. */
  view(address: Handle, bytes: number): ArrayBuffer | undefined;
  /** Makes a slow call without holding up the event loop. `"compiles"` says that it needs a deep stack. */
  offLoop<A extends unknown[], R>(call: Native<A, R>, args: A, need?: "compiles"): Promise<R>;
}

interface Library {
  func(prototype: string): unknown;
}

/** What we use of koffi, which may not be installed. */
interface Koffi {
  load(path: string | null): Library;
  config(settings?: Record<string, number>): Record<string, number>;
  errno(): number;
  sizeof(type: string): number;
  address(data: Uint8Array): bigint;
  view(address: bigint, bytes: number): ArrayBuffer;
}

const LOADERS: Readonly<Partial<Record<NodeJS.Platform, readonly string[]>>> = {
  win32: ["OpenCL.dll"],
  darwin: ["/System/Library/Frameworks/OpenCL.framework/OpenCL"],
};
const UNIX_LOADERS = ["libOpenCL.so.1", "libOpenCL.so"];

export const DRIVER_HINT =
  "Install your GPU maker's OpenCL driver, or PoCL for the CPU (on Debian: apt-get install pocl-opencl-icd).";

/** A driver's compiler runs on the stack of its caller, and expects that of an ordinary thread. */
const STACK_BYTES = 8 << 20;

/** The name is a parameter so that bundlers leave the import alone. */
async function importKoffi(name: string): Promise<Koffi> {
  try {
    return (await import(/* webpackIgnore: true */ /* @vite-ignore */ name)).default;
  } catch (error) {
    throw new DeviceError(
      `OpenCL needs the package "${name}": run \`npm install ${name}\`. Loading it failed: ${messageOf(error)}`,
    );
  }
}

/** Whether calls on other threads have a deep stack. The settings are fixed once anyone loads a library. */
function deepenStacks(koffi: Koffi): boolean {
  try {
    koffi.config({ sync_stack_size: STACK_BYTES, async_stack_size: STACK_BYTES });
    return true;
  } catch {
    return koffi.config().async_stack_size >= koffi.config().sync_stack_size;
  }
}

const [RTLD_LAZY, LOCK_EX_NB, EWOULDBLOCK, MADV_HUGEPAGE] = [1, 6, 11, 14];
const PAGE_BYTES = 1n << 16n;

function inLibc(koffi: Koffi, prototype: string): (...args: unknown[]) => number {
  return koffi.load(null).func(prototype) as (...args: unknown[]) => number;
}

/** Threads share no JavaScript, but can lock the folder of their process. Closing it unlocks it. */
function openProcessFolder(): number | undefined {
  try {
    return openSync("/proc/self", "r");
  } catch {
    return undefined;
  }
}

function bindSystem(koffi: Koffi): System {
  if (process.platform !== "linux") return { alone: (task) => task() };
  const flock = inLibc(koffi, "int flock(int, int)");
  const madvise = inLibc(koffi, "int madvise(void *, size_t, int)");
  return {
    async alone(task) {
      const folder = openProcessFolder();
      if (folder === undefined) return task();
      try {
        while (flock(folder, LOCK_EX_NB) !== 0 && koffi.errno() === EWOULDBLOCK) await setTimeout(5);
        return await task();
      } finally {
        closeSync(folder);
      }
    },
    preferHugePages(address, bytes) {
      const [start, end] = [
        (address + PAGE_BYTES - 1n) & -PAGE_BYTES,
        (address + BigInt(bytes)) & -PAGE_BYTES,
      ];
      madvise(start, end - start, MADV_HUGEPAGE);
    },
  };
}

function openLoader(koffi: Koffi): Library {
  const names = LOADERS[process.platform] ?? UNIX_LOADERS;
  const reasons: string[] = [];
  for (const name of names) {
    try {
      const library = koffi.load(name);
      // koffi unloads a library when a worker ends, though the driver's threads go on. This keeps it.
      if (process.platform === "linux") inLibc(koffi, "void *dlopen(const char *, int)")(name, RTLD_LAZY);
      return library;
    } catch (error) {
      reasons.push(messageOf(error));
    }
  }
  throw new DeviceError(`There is no OpenCL loader (${names[0]}). ${DRIVER_HINT} ${reasons[0]}`);
}

function declare(library: Library): Calls {
  const calls = Object.entries(PARAMETERS).map(([name, parameters]) => {
    const result = parameters.endsWith(STATUS) ? "void *" : "int32_t";
    try {
      return [name, library.func(`${result} __stdcall ${name}(${parameters})`)];
    } catch (error) {
      throw new DeviceError(`The OpenCL loader lacks ${name}. ${messageOf(error)}`);
    }
  });
  return Object.fromEntries(calls);
}

async function bind(): Promise<OpenCL> {
  const koffi = await importKoffi("koffi");
  const deepStacks = deepenStacks(koffi);
  const pointerBytes = koffi.sizeof("void *");
  const inFlight = new Set<unknown>();
  return {
    ...declare(openLoader(koffi)),
    ...bindSystem(koffi),
    pointerBytes,
    words(...values) {
      const words = values.map((value) => (typeof value === "object" ? koffi.address(value) : BigInt(value)));
      return pointerBytes === 8 ? BigUint64Array.from(words) : Uint32Array.from(words, Number);
    },
    view(address, bytes) {
      try {
        return koffi.view(address, bytes);
      } catch {
        return undefined;
      }
    },
    async offLoop(call, args, need) {
      if (need === "compiles" && !deepStacks) return call(...args);
      inFlight.add(args);
      try {
        return await new Promise((resolve, reject) => {
          call.async(...args, (error, result) => (error ? reject(error) : resolve(result)));
        });
      } finally {
        inFlight.delete(args);
      }
    },
  };
}

let loading: Promise<OpenCL> | undefined;

/** Rejects with a `DeviceError` that says what to install. */
export function loadOpenCL(): Promise<OpenCL> {
  return (loading ??= bind());
}
