// The only file that knows koffi: it loads the system's OpenCL loader and declares the calls of OpenCL 1.2
// that we make. It registers no type names, which koffi would refuse to a second copy of this module.

import { DeviceError } from "../../errors.js";

/** An object of the driver's, or an address. */
export type Handle = bigint;
/** What a pointer parameter takes. A typed array is passed in place. */
type Pointer = Handle | ArrayBufferView | null;
/** A list that the call fills with one value. */
type Out<T> = T[];
type Status = number;

/** `async` runs on another thread, and does not keep its arguments alive. */
type Native<A extends unknown[], R> = ((...args: A) => R) & {
  async(...args: [...A, (error: unknown, result: R) => void]): void;
};
type Query<A extends unknown[]> = Native<
  [...A, name: number, size: number, into: Pointer, needed: Out<number> | null],
  Status
>;
type Counting = Native<[object: Handle], Status>;
type Events = [waitCount: 0, waitList: null, event: Out<Handle> | null];
type Creating<A extends unknown[]> = Native<[...A, status: Out<Status>], Handle>;
type Transfer = Native<
  [queue: Handle, memory: Handle, blocking: number, offset: number, bytes: number, host: Pointer, ...Events],
  Status
>;

export interface Calls {
  clGetPlatformIDs: Native<[room: number, into: Pointer, count: Out<number> | null], Status>;
  clGetDeviceIDs: Native<
    [platform: Handle, type: number, room: number, into: Pointer, count: Out<number> | null],
    Status
  >;
  clGetPlatformInfo: Query<[platform: Handle]>;
  clGetDeviceInfo: Query<[device: Handle]>;
  clGetCommandQueueInfo: Query<[queue: Handle]>;
  clGetMemObjectInfo: Query<[memory: Handle]>;
  clGetProgramInfo: Query<[program: Handle]>;
  clGetProgramBuildInfo: Query<[program: Handle, device: Handle]>;
  clGetKernelInfo: Query<[kernel: Handle]>;
  clGetKernelWorkGroupInfo: Query<[kernel: Handle, device: Handle]>;
  clGetEventInfo: Query<[event: Handle]>;
  clGetEventProfilingInfo: Query<[event: Handle]>;
  clCreateContext: Creating<[properties: Pointer, count: 1, devices: Pointer, notify: null, data: null]>;
  clCreateCommandQueue: Creating<[context: Handle, device: Handle, properties: number]>;
  clCreateBuffer: Creating<[context: Handle, flags: number, bytes: number, host: null]>;
  clCreateProgramWithSource: Creating<[context: Handle, count: 1, texts: Pointer, lengths: Pointer]>;
  clCreateProgramWithBinary: Creating<
    [context: Handle, count: 1, devices: Pointer, lengths: Pointer, binaries: Pointer, each: null]
  >;
  clCreateKernel: Creating<[program: Handle, name: string]>;
  clBuildProgram: Native<
    [program: Handle, count: 1, devices: Pointer, options: string, notify: null, data: null],
    Status
  >;
  clSetKernelArg: Native<[kernel: Handle, index: number, bytes: number, value: Pointer], Status>;
  clEnqueueNDRangeKernel: Native<
    [queue: Handle, kernel: Handle, rank: 1, offset: null, global: number[], local: number[], ...Events],
    Status
  >;
  clEnqueueReadBuffer: Transfer;
  clEnqueueWriteBuffer: Transfer;
  clEnqueueCopyBuffer: Native<
    [queue: Handle, from: Handle, to: Handle, fromOffset: number, toOffset: number, bytes: number, ...Events],
    Status
  >;
  clEnqueueMapBuffer: Creating<
    [queue: Handle, memory: Handle, blocking: number, flags: number, offset: number, bytes: number, ...Events]
  >;
  clEnqueueUnmapMemObject: Native<[queue: Handle, memory: Handle, address: Handle, ...Events], Status>;
  clWaitForEvents: Native<[count: 1, events: Pointer], Status>;
  clFlush: Counting;
  clRetainCommandQueue: Counting;
  clReleaseCommandQueue: Counting;
  clReleaseMemObject: Counting;
  clReleaseProgram: Counting;
  clReleaseKernel: Counting;
  clReleaseEvent: Counting;
}

const QUERY = "uint32_t, size_t, void *, _Out_ size_t *";
const EVENTS = "uint32_t, void *, _Out_ void **";
const STATUS = "_Out_ int32_t *";
const TRANSFER = `void *, void *, uint32_t, size_t, size_t, void *, ${EVENTS}`;

/** The parameters in C. A call that ends in `STATUS` gives a pointer, and every other a status. */
const PARAMETERS: Readonly<Record<keyof Calls, string>> = {
  clGetPlatformIDs: "uint32_t, void *, _Out_ uint32_t *",
  clGetDeviceIDs: "void *, uint64_t, uint32_t, void *, _Out_ uint32_t *",
  clGetPlatformInfo: `void *, ${QUERY}`,
  clGetDeviceInfo: `void *, ${QUERY}`,
  clGetCommandQueueInfo: `void *, ${QUERY}`,
  clGetMemObjectInfo: `void *, ${QUERY}`,
  clGetProgramInfo: `void *, ${QUERY}`,
  clGetProgramBuildInfo: `void *, void *, ${QUERY}`,
  clGetKernelInfo: `void *, ${QUERY}`,
  clGetKernelWorkGroupInfo: `void *, void *, ${QUERY}`,
  clGetEventInfo: `void *, ${QUERY}`,
  clGetEventProfilingInfo: `void *, ${QUERY}`,
  clCreateContext: `void *, uint32_t, void *, void *, void *, ${STATUS}`,
  clCreateCommandQueue: `void *, void *, uint64_t, ${STATUS}`,
  clCreateBuffer: `void *, uint64_t, size_t, void *, ${STATUS}`,
  clCreateProgramWithSource: `void *, uint32_t, void *, void *, ${STATUS}`,
  clCreateProgramWithBinary: `void *, uint32_t, void *, void *, void *, void *, ${STATUS}`,
  clCreateKernel: `void *, const char *, ${STATUS}`,
  clBuildProgram: "void *, uint32_t, void *, const char *, void *, void *",
  clSetKernelArg: "void *, uint32_t, size_t, void *",
  clEnqueueNDRangeKernel: `void *, void *, uint32_t, void *, const size_t *, const size_t *, ${EVENTS}`,
  clEnqueueReadBuffer: TRANSFER,
  clEnqueueWriteBuffer: TRANSFER,
  clEnqueueCopyBuffer: `void *, void *, void *, size_t, size_t, size_t, ${EVENTS}`,
  clEnqueueMapBuffer: `void *, void *, uint32_t, uint64_t, size_t, size_t, ${EVENTS}, ${STATUS}`,
  clEnqueueUnmapMemObject: `void *, void *, void *, ${EVENTS}`,
  clWaitForEvents: "uint32_t, void *",
  clFlush: "void *",
  clRetainCommandQueue: "void *",
  clReleaseCommandQueue: "void *",
  clReleaseMemObject: "void *",
  clReleaseProgram: "void *",
  clReleaseKernel: "void *",
  clReleaseEvent: "void *",
};

export interface OpenCL extends Calls {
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

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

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

function openLoader(koffi: Koffi): Library {
  const names = LOADERS[process.platform] ?? UNIX_LOADERS;
  const reasons: string[] = [];
  for (const name of names) {
    try {
      return koffi.load(name);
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
