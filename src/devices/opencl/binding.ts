// Loads the system's OpenCL loader and binds its calls. It registers no type names, which koffi would refuse
// to a second copy of this module.

import { DeviceError, messageOf } from "../../errors.js";
import { PARAMETERS, STATUS, type Calls, type Handle, type Native } from "./calls.js";
import { deepenStacks, importKoffi, type Koffi, type Library } from "../koffi.js";
import { bindSystem, keepLoaded, type System } from "./system.js";

export type { Handle };

export interface OpenCL extends Calls, System {
  /** Of a pointer, and of a `size_t`. */
  readonly pointerBytes: number;
  /** A C array of pointers or sizes. The caller keeps alive any data whose address goes in. */
  words(...values: (Handle | number | Uint8Array)[]): ArrayBufferView;
  /** The memory at an address. Nothing where the host forbids that, as Electron does. */
  view(address: Handle, bytes: number): ArrayBuffer | undefined;
  address(data: Uint8Array): bigint;
  /** Makes a slow call without holding up the event loop. `"compiles"` says that it needs a deep stack. */
  offLoop<A extends unknown[], R>(call: Native<A, R>, args: A, need?: "compiles"): Promise<R>;
}

const LOADERS: Readonly<Partial<Record<NodeJS.Platform, readonly string[]>>> = {
  win32: ["OpenCL.dll"],
  darwin: ["/System/Library/Frameworks/OpenCL.framework/OpenCL"],
};
const UNIX_LOADERS = ["libOpenCL.so.1", "libOpenCL.so"];

export const DRIVER_HINT =
  "Install your GPU maker's OpenCL driver, or PoCL for the CPU (on Debian: apt-get install pocl-opencl-icd).";

function openLoader(koffi: Koffi): Library {
  const names = LOADERS[process.platform] ?? UNIX_LOADERS;
  const reasons: string[] = [];
  for (const name of names) {
    try {
      const library = koffi.load(name);
      keepLoaded(koffi, name);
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
  const koffi = await importKoffi("OpenCL");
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
    address: (data) => koffi.address(data),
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
